use std::hint::black_box;
use std::sync::atomic::Ordering;

fn main() {
    std::thread::spawn(|| mailbox::post(black_box(7))).join().unwrap();
    let plain = unsafe { mailbox::read_back(black_box(&mut 0)) };
    println!("{} {plain}", mailbox::MAILBOX.load(Ordering::Relaxed));
}
