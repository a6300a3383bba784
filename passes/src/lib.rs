//! The passes. They are not trusted: each proposes edits with witnesses, and the kernel decides.
