//! Attributes.

use enumset::EnumSet;

use super::constants::signed;
use super::{joined, list, when};
use crate::*;

fn show_uses(uses: Uses) -> &'static str {
    ["none", "read", "write", "readwrite"][uses.as_usize()]
}

fn show_memory(memory: MemoryEffects) -> String {
    let MemoryEffects { arguments, inaccessible, errno, other, target_state: [first, second] } = memory;
    let kinds = [("argmem", arguments), ("inaccessiblemem", inaccessible), ("errnomem", errno)];
    let kinds = kinds.into_iter().chain([("target_mem0", first), ("target_mem1", second)]);
    let special =
        list(kinds.filter(|&(_, uses)| uses != other).map(|(kind, uses)| format!("{kind}: {}", show_uses(uses))));
    list([when(!other.is_empty() || special.is_empty(), show_uses(other)), &special])
}

fn show_captured(captured: EnumSet<Capture>) -> String {
    let strongest = |weak, strong, words: [&'static str; 2]| {
        if captured.contains(strong) { words[1] } else { when(captured.contains(weak), words[0]) }
    };
    list([
        strongest(Capture::AddressIsNull, Capture::Address, ["address_is_null", "address"]),
        strongest(Capture::ReadProvenance, Capture::Provenance, ["read_provenance", "provenance"]),
        when(captured.is_empty(), "none"),
    ])
}

fn show_captures(Captures { by_result, otherwise }: Captures) -> String {
    if by_result == otherwise {
        return show_captured(otherwise);
    }
    list([when(!otherwise.is_empty(), &show_captured(otherwise)), &format!("ret: {}", show_captured(by_result))])
}

impl Module {
    pub(super) fn show_attributes(&self, attributes: &Attributes) -> String {
        joined(attributes.iter().map(|attribute| self.show_attribute(attribute)), " ")
    }

    pub fn show_attribute(&self, attribute: &Attribute) -> String {
        let (name, argument) = match *attribute {
            Attribute::Align(align) => return format!("align {align}"),
            Attribute::AlignStack(align) => ("alignstack", align.to_string()),
            Attribute::AllocKind(kinds) => (
                "allockind",
                format!("\"{}\"", joined(kinds.iter().map(|kind| format!("{kind:?}").to_lowercase()), ",")),
            ),
            Attribute::AllocSize(size, count) => ("allocsize", joined([size].into_iter().chain(count), ",")),
            Attribute::ByReference(ty) => ("byref", self.show_type(ty)),
            Attribute::ByValue(ty) => ("byval", self.show_type(ty)),
            Attribute::Captures(captures) => ("captures", show_captures(captures)),
            Attribute::Dereferenceable(bytes) => ("dereferenceable", bytes.to_string()),
            Attribute::DereferenceableOrNull(bytes) => ("dereferenceable_or_null", bytes.to_string()),
            Attribute::ElementType(ty) => ("elementtype", self.show_type(ty)),
            Attribute::Initializes(ref ranges) => {
                ("initializes", list(ranges.iter().map(|range| format!("{range:?}"))))
            }
            Attribute::Memory(memory) => ("memory", show_memory(memory)),
            Attribute::NoFpClass(classes) => ("nofpclass", classes.to_string()),
            Attribute::Range { bits, low, high } => {
                ("range", format!("i{bits} {}, {}", signed(low, bits), signed(high, bits)))
            }
            Attribute::StructReturn(ty) => ("sret", self.show_type(ty)),
            Attribute::VScaleRange(least, most) => ("vscale_range", format!("{least},{most}")),
            Attribute::Instrumented(keyword) => return keyword.to_owned(),
            Attribute::Setting(ref key, ref value) => {
                return joined(
                    [key, value].into_iter().filter(|it| !it.is_empty()).map(|it| Quoted(it.as_bytes())),
                    "=",
                );
            }
            _ => return attribute.keyword().expect("all others are one word").to_owned(),
        };
        format!("{name}({argument})")
    }
}
