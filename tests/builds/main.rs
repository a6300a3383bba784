//! seqopt in real builds: the compiler wrapper, the plugin, and the folder that keeps their units.

mod kept;
mod plugin;
mod project;
mod projects;
mod refusals;
mod wrapper;
