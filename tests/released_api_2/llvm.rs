//! The released items of `seqopt_llvm`.

use crate::shapes::{Auto, Data};
use llvm_sys::prelude::{LLVMModuleRef, LLVMTypeRef, LLVMValueRef};
use seqopt_ir::{ConstId, FunctionId, InstId, Module, TypeId};
use seqopt_kernel::certificate::v2::Certificate;
use seqopt_kernel::change::Accepted;
use seqopt_kernel::check::{Tally, UnloweredPlace};
use seqopt_llvm::{
    Broken, Certified, Format, Handles, Lifted, Listing, Loaded, Output, Parsed, Place, SourceLocation, replay,
};
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

reexports! {
    seqopt_llvm = seqopt::llvm { Format, Listing, SourceLocation }
}
functions! {
    fn replay(module: Loaded, output: Output<'_>, certificate: &Certificate)
        -> anyhow::Result<Result<Certified, String>>;
}
const _: unsafe fn(LLVMModuleRef) -> Loaded = Loaded::borrowed;
structs! {
    Broken { complaint: String, function: Option<String> }
    Lifted<'a> { module: Module, handles: Handles<'a> }
    Output<'a> { name: &'a str, bytes: Vec<u8>, load: &'a dyn Fn(Vec<u8>) -> anyhow::Result<Loaded> }
}
visible_fields! {
    Certified { tallies: Vec<Tally>, unlowered: Vec<Place> }
    Place { function: String, location: Option<SourceLocation>, what: &'static str }
}
methods! {
    Handles<'a> {
        fn loaded(self: &Self) -> &Loaded;
        fn function(self: &Self, function: FunctionId) -> LLVMValueRef;
        fn constant(self: &Self, constant: ConstId) -> LLVMValueRef;
        fn ty(self: &Self, ty: TypeId) -> LLVMTypeRef;
        fn listing(self: &Self, function: FunctionId) -> Listing<'_>;
    }
    Lifted<'a> {
        fn places(self: &Self, unlowered: &[UnloweredPlace]) -> Vec<Place>;
        fn write_back(self: Self, accepted: &Accepted) -> anyhow::Result<()>;
    }
    Listing<'a> {
        fn inst(self: &Self, inst: InstId) -> LLVMValueRef;
    }
    Loaded {
        fn lift(self: &mut Self) -> Lifted<'_>;
        fn lift_with_initializers(self: &mut Self) -> Lifted<'_>;
        fn raw(self: &Self) -> LLVMModuleRef;
        fn data_layout(self: &Self) -> String;
        fn context(self: &Self) -> llvm_sys::prelude::LLVMContextRef;
        fn triple(self: &Self) -> String;
        fn identifier(self: &Self) -> String;
        fn source_file_name(self: &Self) -> String;
        fn set_source_file_name(self: &mut Self, name: &str);
        fn verify(self: &Self) -> Result<(), String>;
        fn to_bytes(self: &Self, format: Format) -> Vec<u8>;
        fn print_to(self: &Self, path: &Path) -> anyhow::Result<()>;
        fn has_ambiguous_text(self: &Self) -> bool;
    }
    Parsed {
        fn new(name: &str, bytes: &mut Vec<u8>, on_diagnostic: llvm_sys::LLVMDiagnosticHandler) -> Result<Self, String>;
        fn raw(self: &Self) -> LLVMModuleRef;
        fn verify(self: Self, on_dropped_debug_info: impl Fn()) -> Result<Loaded, Broken>;
    }
}
implements! {
    Broken, Certified: [Auto + Debug];
    Handles<'a>, Lifted<'a>: [RefUnwindSafe + Unpin];
    Loaded, Parsed: [RefUnwindSafe + Unpin + UnwindSafe];
    Output<'a>: [Unpin];
    Place: [Auto + Data + Eq];
}

mod layout {
    use seqopt_llvm::layout::{index_bits, of_target};

    functions! {
        fn index_bits(layout: &str, address_space: u32) -> u32;
        fn of_target(triple: &str) -> Option<String>;
    }
}

mod text {
    use crate::shapes::Auto;
    use seqopt_llvm::text::{Tokens, blank_old_inrange, header, line_at, skip_comment_or_string};
    use std::ops::Range;

    functions! {
        fn blank_old_inrange(text: &mut [u8]) -> bool;
        fn header(text: &[u8]) -> Range<usize>;
        fn line_at(text: &[u8], offset: usize) -> usize;
        fn skip_comment_or_string(text: &[u8], at: usize) -> Option<usize>;
    }
    methods! {
        Tokens<'a> {
            fn new(text: &'a [u8], at: usize) -> Self;
            fn position(self: &Self) -> usize;
            fn spans(self: Self) -> impl Iterator<Item = Range<usize>>;
        }
    }
    implements! {
        Tokens<'static>: [Auto + Clone + Iterator<Item = &'static [u8]>];
    }
}
