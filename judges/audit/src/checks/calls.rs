//! What `--in-order` needs to know across calls, all of it from the machine code.

use super::obligation::{Beside, Duty};
use super::search::{Span, Walk};
use super::summaries::{Summary, UNKNOWN};
use super::{Program, Spot};
use crate::isa::Meaning;
use crate::source::Function;

impl Program<'_> {
    /// Until this has run, every callee and caller is unknown.
    pub fn study_calls(&mut self, sources: &[Function]) {
        let mut sites = vec![Vec::new(); sources.len()];
        let mut is_closed: Vec<bool> = sources.iter().map(|source| source.is_internal).collect();
        for (function, source) in sources.iter().enumerate() {
            let mut is_clear = !source.is_emitted;
            if let Some(code) = &self.functions[function] {
                is_clear = code.is_trusted();
                for (index, node) in
                    code.live_nodes().filter(|(_, node)| node.meaning == Meaning::Call && !node.is_landing_pad())
                {
                    match node.callee.and_then(|callee| sites.get_mut(callee)) {
                        Some(sites) => sites.push(Spot { function, node: index }),
                        None => {
                            is_clear &=
                                node.at().is_some() || node.origin.is_some_and(|origin| !origin.callee.is_empty())
                        }
                    }
                }
            }
            source.events.iter().filter_map(|event| event.callee).for_each(|callee| is_closed[callee] &= is_clear);
        }
        let is_known = |function: usize| {
            sources[function].is_final && self.functions[function].as_ref().is_some_and(|code| code.is_trusted())
        };
        let mut is_stale: Vec<bool> = (0..sources.len()).map(is_known).collect();
        self.calls.summaries =
            is_stale.iter().map(|&is_known| if is_known { Summary::default() } else { UNKNOWN }).collect();
        // Summaries start empty and only grow, so recursion adds nothing of its own.
        while is_stale.contains(&true) {
            for function in 0..sources.len() {
                if std::mem::take(&mut is_stale[function]) && self.grow_summary(function) {
                    sites[function]
                        .iter()
                        .for_each(|site| is_stale[site.function] |= self.calls.summaries[site.function] != UNKNOWN);
                }
            }
        }
        // A function that nothing calls is judged as if anything might.
        self.calls.sites = sites
            .into_iter()
            .zip(is_closed)
            .map(|(sites, is_closed)| (is_closed && !sites.is_empty()).then_some(sites))
            .collect();
    }

    fn grow_summary(&mut self, function: usize) -> bool {
        let (old, flow) = (self.calls.summaries[function], &self.code(function).flow);
        let after_load = Duty::LOADS_BEFORE_WRITES;
        let duty = Duty { beside: Beside::Around, ..after_load };
        let from = |node| Walk { program: self, duty: &duty, spot: Spot { function, node }, mark: None };
        let new = Summary {
            is_open: old.is_open || from(flow.entry).after(Span::Only(&|spot| spot.node == flow.exit)).is_some(),
            ends_with_load: old.ends_with_load || Walk { duty: &after_load, ..from(flow.exit) }.before().is_some(),
            starts_with_write: old.starts_with_write || from(flow.entry).after(Span::All).is_some(),
        };
        self.calls.summaries[function] = new;
        new != old
    }
}
