//! Memory. The two functions share one, apart from the writes that one has made and the other has not matched.
//!
//! A cell is what is known of some shared bytes. A byte without permission is undefined, so:
//!
//! | Cell | After a release | After an acquire | After a write that may overlap |
//! | --- | --- | --- | --- |
//! | held: `racy` is false | it may be racy | the same | forgotten, or kept for loads whose claims rule the write out |
//! | may be racy | it may be racy | stale, until the path shows that it was held | likewise |
//!
//! A pending write of the source proves its permission, so it may wait across acquires for the target's.

mod accesses;
mod reading;
mod writing;
