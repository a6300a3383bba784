//! Shared ownership, locks, trait objects, formatting and unwinding.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

pub fn share(count: &Arc<AtomicUsize>, log: &Mutex<Vec<String>>, step: Box<dyn Fn(u128) -> f32>) -> usize {
    let copy = Arc::clone(count);
    log.lock().unwrap().push(format!("{}", step(1 << 100)));
    copy.fetch_add(1, Ordering::AcqRel)
}
