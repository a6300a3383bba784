//! One execution as a Graphviz picture: a column for each thread, and the relations between their events.

use std::cmp;
use std::collections::BTreeMap;

use seqopt_judges_ir::Ordering;

use super::Program;
use super::action::{Event, EventKind};
use super::layout::Layout;

/// The name of the edge to a promised write, from the event that its thread stood before when it promised.
pub const PROMISE: &str = "promise";

#[derive(Debug, Default)]
pub struct Drawing {
    /// Those of one thread are in program order.
    pub events: Vec<Event>,
    /// Each write and a read that takes its value. A racy read that gives undef has none.
    pub reads_from: Vec<(usize, usize)>,
    /// Each write and the next one in coherence order.
    pub coherence: Vec<(usize, usize)>,
    pub dependencies: Vec<(usize, usize, &'static str)>,
}

impl Drawing {
    pub fn to_dot(&self, title: &str, program: &Program, layout: &Layout) -> String {
        let mut columns: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        for (index, event) in self.events.iter().enumerate().filter(|&(index, _)| self.is_shown(index)) {
            columns.entry(event.thread).or_default().push(index);
        }
        let node = |&index: &usize| {
            let label = label(&self.events[index], layout);
            match self.dependencies.iter().any(|&(_, write, name)| (write, name) == (index, PROMISE)) {
                true => format!("e{index} [label={}, style=\"rounded,dashed\"];", quote(&(label + " (promised)"))),
                false => format!("e{index} [label={}];", quote(&label)),
            }
        };
        let mut lines = vec![
            format!(
                "graph [label={}, labelloc=t, fontname=Helvetica, nodesep=1.2, ranksep=0.7, splines=line];",
                quote(title)
            ),
            "node [shape=box, style=rounded, fontname=Helvetica];".to_owned(),
            "edge [fontname=Helvetica, fontsize=11, labeldistance=2.5];".to_owned(),
        ];
        for (thread, column) in &columns {
            let Some(thread) = *thread else {
                lines.extend(column.iter().map(node));
                continue;
            };
            let name = quote(&program.module.functions[program.threads[thread]].symbol.name);
            lines.push(format!("subgraph cluster_{thread} {{"));
            lines.push(format!("  graph [label={name}, color=grey];"));
            lines.extend(column.iter().map(|index| format!("  {}", node(index))));
            for pair in column.windows(2) {
                let (first, second) = (self.events[pair[0]], self.events[pair[1]]);
                let name = if second.is_write() && second.is_update() && first.is_read() { "rmw" } else { "po" };
                lines.push(format!("  e{} -> e{} [label=\" {name}\", weight=10];", pair[0], pair[1]));
            }
            lines.push("}".to_owned());
        }
        for (from, to, name, colour) in self.edges().filter(|&(from, ..)| self.is_shown(from)) {
            let (source, target) = (self.events[from].thread, self.events[to].thread);
            let sides = match source.cmp(&target) {
                cmp::Ordering::Less if source.is_some() => ", tailport=e, headport=w",
                cmp::Ordering::Greater => ", tailport=w, headport=e",
                _ => "",
            };
            // Only the initial writes take part in the layout, so that threads stand side by side.
            let ranks = source.is_none();
            let style = format!("color={colour}, fontcolor={colour}, constraint={ranks}{sides}");
            lines.push(format!("e{from} -> e{to} [taillabel={name}, {style}];"));
        }
        format!("digraph execution {{\n  {}\n}}\n", lines.join("\n  "))
    }

    /// An initial write matters only if something reads it.
    fn is_shown(&self, event: usize) -> bool {
        self.events[event].thread.is_some() || self.reads_from.iter().any(|&(write, _)| write == event)
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize, &'static str, &'static str)> {
        let overwritten = self.reads_from.iter().filter_map(|&(write, read)| {
            let &(_, next) = self.coherence.iter().find(|&&(earlier, _)| earlier == write)?;
            (self.events[next].thread != self.events[read].thread).then_some((read, next, "fr", "darkorange"))
        });
        (self.reads_from.iter().map(|&(write, read)| (write, read, "rf", "red")))
            .chain(self.coherence.iter().map(|&(earlier, later)| (earlier, later, "co", "blue")))
            .chain(overwritten)
            .chain(self.dependencies.iter().map(|&(read, user, name)| (read, user, name, "darkgreen")))
    }
}

fn label(event: &Event, layout: &Layout) -> String {
    let ordering = match event.ordering {
        Ordering::NotAtomic => "na",
        Ordering::Unordered | Ordering::Monotonic => "rlx",
        Ordering::Acquire => "acq",
        Ordering::Release => "rel",
        Ordering::AcqRel => "acq_rel",
        Ordering::SeqCst => "sc",
    };
    let Some(location) = event.location else { return format!("F {ordering}") };
    let value = layout.observe(event.value, 8 * layout.cells[location].size as u32, true);
    let name = layout.name(location);
    match event.kind {
        _ if event.thread.is_none() => format!("initial {name}={value}"),
        EventKind::Read => format!("R {ordering} {name}={value}"),
        _ => format!("W {ordering} {name}={value}"),
    }
}

/// A DOT string that shows `text` as it is.
fn quote(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}
