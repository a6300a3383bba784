//! The attributes that the lifter lists.

use enumset::{EnumSet, EnumSetType};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex};
use seqopt_llvm::raw::AttributeOwner;

use super::hints::{self, lists};
use super::{Lifter, lent_bytes, shim};
use crate::*;

const INSTRUMENTED: &str = "disable_sanitizer_instrumentation fn_ret_thunk_extern nocf_check nosanitize_bounds \
    nosanitize_coverage safestack sanitize_address sanitize_alloc_token sanitize_hwaddress sanitize_memory sanitize_memtag \
    sanitize_numerical_stability sanitize_realtime sanitize_realtime_blocking sanitize_thread sanitize_type \
    shadowcallstack speculative_load_hardening ssp sspreq sspstrong";

/// The keys of string attributes that choose a target, a library or a treatment of floats, or that have the code
/// generator add code.
const SETTINGS: &str = "alloc-family alloc-variant-zeroed approx-func-fp-math backchain branch-protection-pauth-lr \
    branch-target-enforcement bss-section correctly-rounded-divide-sqrt-fp-math data-section denormal-fp-math \
    denormal-fp-math-f32 fentry-call fmv-features guarded-control-stack implicit-section-name indirect-tls-seg-refs \
    instrument-function-entry instrument-function-entry-inlined instrument-function-exit instrument-function-exit-inlined \
    less-precise-fpmad modular-format no-builtins no-frame-pointer-elim no-frame-pointer-elim-non-leaf no-infs-fp-math \
    no-nans-fp-math no-signed-zeros-fp-math no-stack-arg-probe no-trapping-math patchable-function patchable-function-entry \
    patchable-function-prefix probe-stack ptrauth-auth-traps ptrauth-calls ptrauth-indirect-gotos ptrauth-returns \
    relro-section rodata-section sign-return-address sign-return-address-key split-stack stack-probe-size stackrealign \
    target-abi target-cpu target-features unsafe-fp-math use-soft-float zero-call-used-regs";

/// The set whose members are the low bits of a number.
fn set_of<T: EnumSetType>(bits: u64) -> EnumSet<T> {
    EnumSet::from_u64_truncated(bits)
}

/// Two bits for each kind of memory, read and then write.
fn memory_effects(bits: u64) -> Option<MemoryEffects> {
    let [arguments, inaccessible, errno, other, first, second] = std::array::from_fn(|kind| set_of(bits >> (2 * kind)));
    (bits >> 12 == 0).then_some(MemoryEffects { arguments, inaccessible, errno, other, target_state: [first, second] })
}

impl Lifter {
    pub(super) fn attribute_list(&mut self, owner: AttributeOwner) -> AttributeList {
        let mut handles = Vec::new();
        let mut at = |index| {
            owner.read(index, &mut handles);
            self.attributes(&handles, index)
        };
        AttributeList {
            function: at(LLVMAttributeFunctionIndex),
            result: at(LLVMAttributeReturnIndex),
            parameters: (1..=owner.parameters).map(at).collect(),
        }
    }

    pub(super) fn attributes(&mut self, handles: &[LLVMAttributeRef], position: u32) -> Attributes {
        if !self.attribute_sets.contains_key(handles) {
            let (mut known, mut unknowns) = (Vec::new(), Vec::new());
            for &handle in handles {
                let (name, is_string) = (shim::attribute_name(handle), unsafe { LLVMIsStringAttribute(handle) } != 0);
                match if is_string { setting(&name, handle) } else { self.attribute(&name, handle) } {
                    Some(attribute) => known.push(attribute),
                    None if hints::is_attribute(&name, is_string) => {}
                    None => unknowns.push(self.unknown_attribute(&name, is_string, handle)),
                }
            }
            self.attribute_sets.insert(handles.to_vec(), (known.into_iter().collect(), unknowns));
        }
        let (set, unknowns) = &self.attribute_sets[handles];
        self.unknowns.extend(unknowns.iter().map(|it| Unknown::new(&it.what, (it.digest, position))));
        set.clone()
    }

    fn unknown_attribute(&mut self, name: &str, is_string: bool, handle: LLVMAttributeRef) -> Unknown {
        let ty = unsafe { (LLVMIsTypeAttribute(handle) != 0).then(|| self.ty(LLVMGetTypeAttributeValue(handle))) };
        let name = if is_string { Quoted(name.as_bytes()).to_string() } else { name.to_owned() };
        Unknown::new(format!("the attribute {name}"), (shim::attribute_text(handle), ty))
    }

    fn attribute(&mut self, name: &str, handle: LLVMAttributeRef) -> Option<Attribute> {
        let number = || unsafe { LLVMGetEnumAttributeValue(handle) };
        let halves = || ((number() >> 32) as u32, number() as u32);
        let mut ty = || self.ty(unsafe { LLVMGetTypeAttributeValue(handle) });
        Some(match name {
            "align" => Attribute::Align(number()),
            "alignstack" => Attribute::AlignStack(number()),
            "allockind" => Attribute::AllocKind(EnumSet::try_from_u64(number())?),
            "allocsize" => Attribute::AllocSize(halves().0, Some(halves().1).filter(|&count| count != u32::MAX)),
            "byref" => Attribute::ByReference(ty()),
            "byval" => Attribute::ByValue(ty()),
            "captures" => {
                Attribute::Captures(Captures { by_result: set_of(number()), otherwise: set_of(number() >> 4) })
            }
            "dereferenceable" => Attribute::Dereferenceable(number()),
            "dereferenceable_or_null" => Attribute::DereferenceableOrNull(number()),
            "elementtype" => Attribute::ElementType(ty()),
            "initializes" => {
                let (_, ranges) = shim::attribute_ranges(handle);
                Attribute::Initializes(ranges.into_iter().map(|(low, high)| (low as i64, high as i64)).collect())
            }
            "memory" => Attribute::Memory(memory_effects(number())?),
            "nofpclass" => Attribute::NoFpClass(number() as u32),
            "range" => match shim::attribute_ranges(handle) {
                (bits @ ..=128, ranges) => Attribute::Range { bits, low: ranges[0].0, high: ranges[0].1 },
                _ => return None,
            },
            "sret" => Attribute::StructReturn(ty()),
            "vscale_range" => Attribute::VScaleRange(halves().0, halves().1),
            _ => Attribute::named(name)
                .or(INSTRUMENTED.split(' ').find(|&it| it == name).map(Attribute::Instrumented))?,
        })
    }
}

fn setting(key: &str, handle: LLVMAttributeRef) -> Option<Attribute> {
    let value =
        String::from_utf8(lent_bytes(|length: &mut u32| unsafe { LLVMGetStringAttributeValue(handle, length) }))
            .ok()?;
    (lists(SETTINGS, key) || (key.starts_with("no-builtin-") && key.is_ascii()))
        .then(|| Attribute::Setting(key.into(), value.into()))
}
