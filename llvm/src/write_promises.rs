//! Write-back of withdrawn promises. Metadata stays only if it is listed here.

use std::ptr::null_mut;

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use seqopt_kernel::change::KeptPromises;

use crate::lift::HINTS;
use crate::raw;
use crate::write_back::Writer;

/// What LLVM drops, or makes harmless by dropping `!noundef`, when it speculates a load.
const BACKED_BY_NOUNDEF: &str = "noundef range nonnull align nofpclass dereferenceable dereferenceable_or_null invariant.load tbaa alias.scope noalias";

impl Writer<'_> {
    pub fn strip_load(&self, load: LLVMValueRef, keep: KeptPromises) {
        let promises = match keep {
            KeptPromises::Nothing => "",
            KeptPromises::Tag => "tbaa",
            KeptPromises::WellDefined => BACKED_BY_NOUNDEF,
        };
        let names = HINTS.split(' ').chain(promises.split_whitespace());
        let kept: Vec<u32> = names.map(|name| raw::metadata_kind(self.context, name)).collect();
        for (kind, _) in raw::attachments(load).into_iter().filter(|(kind, _)| !kept.contains(kind)) {
            unsafe { LLVMSetMetadata(load, kind, null_mut()) };
        }
    }

    pub fn drop_tag(&self, inst: LLVMValueRef) {
        unsafe { LLVMSetMetadata(inst, raw::metadata_kind(self.context, "tbaa"), null_mut()) };
    }

    pub fn drop_initializes(&self, call: Option<LLVMValueRef>) {
        let kind = raw::attribute_kind("initializes");
        unsafe {
            match call {
                Some(call) => {
                    (1..=LLVMGetNumArgOperands(call)).for_each(|at| LLVMRemoveCallSiteEnumAttribute(call, at, kind))
                }
                None => (1..=LLVMCountParams(self.function))
                    .for_each(|at| LLVMRemoveEnumAttributeAtIndex(self.function, at, kind)),
            }
        }
    }
}
