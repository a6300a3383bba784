//! `seqopt audit`, on what LLVM's code generator makes and on damaged copies of that.

mod breadth;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod corners;
mod damage;
mod episodes;
mod faults;
mod in_order;
mod job;
mod right_code;
mod support;
mod variety;
