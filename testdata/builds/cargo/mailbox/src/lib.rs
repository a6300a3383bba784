use std::sync::atomic::{AtomicI32, Ordering};

pub static MAILBOX: AtomicI32 = AtomicI32::new(0);

#[unsafe(no_mangle)]
#[inline(never)]
pub fn post(value: i32) {
    MAILBOX.store(value, Ordering::Relaxed);
}

/// Reads back a plain store across an acquire, which LLVM does not forward and seqopt does.
///
/// # Safety
/// `plain` is valid for writes.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe fn read_back(plain: *mut i32) -> i32 {
    unsafe {
        *plain = 4242;
        MAILBOX.load(Ordering::Acquire);
        *plain
    }
}
