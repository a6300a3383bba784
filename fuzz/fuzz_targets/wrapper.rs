//! Any bytes as what `seqopt cc` parses: a compiler's arguments, response files, the driver's plan, seqopt's options.
#![no_main]

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use seqopt::cc::{Plan, Request};
use seqopt::options::Options;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The arguments come first, and then the response files `@1`, `@2` and so on, with a zero byte before each.
    let parts: Vec<&[u8]> = bytes.split(|&byte| byte == 0).collect();
    let words: Vec<_> = parts[0].split(|&byte| byte == b' ').map(|word| OsString::from_vec(word.into())).collect();
    Request::parse(&words, |name| Some(parts.get(name.to_str()?.parse::<usize>().ok()?)?.to_vec()));
    Plan::parse(bytes);
    drop(Options::parse(&String::from_utf8_lossy(parts[0])));
});
