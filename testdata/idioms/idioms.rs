//! Idioms that race on a plain variable. Rust marks every such load `noundef`. See scheduler.c.
#![no_std]
#![no_main]

use core::ffi::c_char;
use core::sync::atomic::{AtomicI32, Ordering::*, fence};

#[repr(C)]
struct Shared {
    plain: i64,
    work: i64,
    version: AtomicI32,
    stop: AtomicI32,
    lock: AtomicI32,
}

type Thread = unsafe extern "C" fn(*mut Shared) -> i64;

unsafe extern "C" {
    fn race(idiom: *const c_char, ty: *const c_char, synchronisation: *const c_char, first: Thread, second: Thread);
}

unsafe extern "C" fn write(s: *mut Shared) -> i64 {
    (*s).version.fetch_add(1, SeqCst);
    (*s).plain = 7;
    (*s).version.fetch_add(1, SeqCst);
    (*s).stop.store(1, Release);
    0
}

unsafe extern "C" fn stop_flag(s: *mut Shared) -> i64 {
    while (*s).plain == 0 {
        (*s).work += i64::from((*s).lock.load(Acquire)) + 1;
    }
    (*s).work
}

unsafe extern "C" fn seqlock_reader(s: *mut Shared) -> i64 {
    loop {
        let (before, value) = ((*s).version.load(Acquire), (*s).plain);
        fence(Acquire);
        if before & 1 == 0 && before == (*s).version.load(Relaxed) {
            return value + i64::from(before);
        }
    }
}

unsafe extern "C" fn hazard_pointer(s: *mut Shared) -> i64 {
    let seen = (*s).plain;
    (*s).lock.swap(seen as i32, SeqCst);
    i64::from((*s).plain == seen)
}

unsafe extern "C" fn read_before_and_after_a_wait(s: *mut Shared) -> i64 {
    let before = (*s).plain;
    while (*s).stop.load(Acquire) == 0 {}
    before + 10 * (*s).plain
}

#[unsafe(no_mangle)]
unsafe extern "C" fn main() -> i32 {
    let run = |idiom: &core::ffi::CStr, first, second| race(idiom.as_ptr(), c"i64".as_ptr(), c"-".as_ptr(), first, second);
    run(c"StopFlag", stop_flag, write);
    run(c"SeqlockReader", seqlock_reader, write);
    run(c"HazardPointer", hazard_pointer, write);
    run(c"BeforeAndAfter", read_before_and_after_a_wait, write);
    0
}
