//! Attributes and metadata.

use std::sync::Arc;

use seqopt_ir as old;
use seqopt_judges_ir::*;

use super::Converter;
use crate::released::subject::{InstDetails, Interface};

/// The words of an interface say all that there is to these, or they change nothing in a function's body.
const COVERED: &[&str] = &["captures", "elementtype", "range", "sret", "vscale_range"];

fn uses(uses: old::Uses) -> Uses {
    Uses::from_u8(uses.as_u8())
}

impl Converter<'_> {
    pub(super) fn attribute_list(&mut self, list: &old::AttributeList, interface: &Interface) -> AttributeList {
        let mut at = |id, position: Option<usize>| {
            let words = interface.fixed.iter().chain(&interface.promises).filter(|(at, _)| Some(*at) == position);
            // A setting must be the same on both sides.
            let words = words.map(|(_, word)| Attribute::Setting(word.as_str().into(), "".into()));
            let ranges = interface.ranges.iter().filter(|(at, _)| Some(*at) == position);
            let ranges = ranges.map(|&(_, (low, high))| Attribute::Range { bits: 128, low, high });
            self.attributes(id).into_iter().chain(words).chain(ranges).collect()
        };
        let parameters = list.parameters.iter().zip(1..).map(|(&id, position)| at(id, Some(position))).collect();
        AttributeList { function: at(list.function, None), result: at(list.result, Some(0)), parameters }
    }

    fn attributes(&mut self, id: old::AttributesId) -> Vec<Attribute> {
        let set = &self.subject.module.attributes[id];
        let mut all = Vec::new();
        for flag in set.flags {
            let captures = |allowed| Attribute::Captures(Captures { by_result: allowed, otherwise: allowed });
            all.extend(match flag {
                old::Attribute::OptNone | old::Attribute::Sanitize => None,
                old::Attribute::ByValue => Some(Attribute::ByValue(TypeId::VOID)),
                old::Attribute::CapturesNothing => Some(captures(Default::default())),
                old::Attribute::CapturesNoProvenance => Some(captures(Capture::AddressIsNull | Capture::Address)),
                old::Attribute::Initializes => Some(Attribute::Initializes([].into())),
                old::Attribute::NullPointerIsValid => Some(Attribute::NullPointerIsValid),
                old::Attribute::ReturnsTwice => Some(Attribute::ReturnsTwice),
                _ => self.named(&format!("{flag:?}").to_lowercase()),
            });
        }
        all.extend(set.unmodelled.iter().filter(|name| !COVERED.contains(name)).filter_map(|name| self.named(name)));
        all.extend((set.align > 0).then_some(Attribute::Align(set.align)));
        all.extend((set.dereferenceable > 0).then_some(Attribute::Dereferenceable(set.dereferenceable)));
        all.extend(set.memory.map(|it| {
            let [arguments, inaccessible, other] = [it.arguments, it.inaccessible, it.other].map(uses);
            Attribute::Memory(MemoryEffects {
                arguments,
                inaccessible,
                errno: other,
                other,
                target_state: [inaccessible; 2],
            })
        }));
        all
    }

    fn named(&mut self, name: &str) -> Option<Attribute> {
        Attribute::named(name).or_else(|| {
            self.unknown = Some(Unknown::incomparable(format!("the attribute {name}")));
            None
        })
    }

    /// The text of the attachments stands for each node, so the target may only repeat the source's.
    pub(super) fn metadata(&mut self, id: Option<old::MetadataId>, details: &InstDetails) -> Option<Arc<Metadata>> {
        let mut metadata = Metadata { must_progress: details.must_progress, ..Metadata::default() };
        if let Some(old) = id.map(|id| &self.subject.module.metadata[id]) {
            (metadata.noundef, metadata.nonnull, metadata.range) = (old.noundef, old.nonnull, old.range.clone());
            metadata.align = (old.align > 0).then_some(old.align);
            let operands = vec![NodeOperand::Text(details.promises.as_bytes().into())];
            let node = self.module.nodes.push(Node { distinct: false, operands });
            for name in old.unmodelled.iter().copied().chain(old.tbaa.map(|_| "tbaa")) {
                match NodeKind::named(name) {
                    Some(kind) => metadata.nodes.push((kind, node)),
                    None if ["llvm.loop", "nontemporal"].contains(&name) => {}
                    None => self.unknown = Some(Unknown::incomparable(format!("the metadata !{name}"))),
                }
            }
        }
        (metadata != Metadata::default()).then(|| Arc::new(metadata))
    }
}
