//! A fault's trace as a Graphviz picture, with a column for each thread.

use crate::programs::fault::{Fault, TraceStep};

impl Fault {
    pub fn to_dot(&self, title: &str) -> String {
        let mut lines = vec![
            format!("graph [label={}, labelloc=t, fontname=Helvetica, nodesep=0.8, ranksep=0.3];", quote(title)),
            "node [shape=box, style=rounded, fontname=Helvetica];".to_owned(),
            "edge [fontname=Helvetica, fontsize=11];".to_owned(),
        ];
        let mut edges = Vec::new();
        for (&thread, function) in &self.threads {
            let steps: Vec<&TraceStep> = self.trace.iter().filter(|step| step.thread == thread).collect();
            lines.push(format!("subgraph cluster_{thread} {{"));
            lines.push(format!("  graph [label={}, color=grey];", quote(&format!("thread {thread}: {function}"))));
            for step in &steps {
                let label = quote(&format!("{}. {}\n{}", step.step, step.label(), step.source));
                let style = if step.at_fault { ", color=red, penwidth=2" } else { "" };
                lines.push(format!("  s{} [label={label}{style}];", step.step));
            }
            lines.extend(steps.windows(2).map(|pair| format!("  s{} -> s{} [weight=10];", pair[0].step, pair[1].step)));
            lines.push("}".to_owned());
            let spawn = self.trace.iter().find(|step| step.action == "spawn" && step.other_thread == Some(thread));
            edges.extend(spawn.zip(steps.first()).map(|(spawn, first)| (spawn.step, first.step, "spawn", "grey")));
        }
        for step in &self.trace {
            let (name, colour) = if step.action == "join" { ("join", "grey") } else { ("rf", "red") };
            let crosses = |&other: &usize| other != 0 && self.trace[other - 1].thread != step.thread;
            edges.extend(step.from.filter(crosses).map(|from| (from, step.step, name, colour)));
            edges.extend(
                step.overwrites
                    .filter(|it| crosses(it) && step.from != Some(*it))
                    .map(|it| (it, step.step, "co", "blue")),
            );
        }
        for (from, to, name, colour) in edges {
            lines.push(format!(
                "s{from} -> s{to} [xlabel={name}, color={colour}, fontcolor={colour}, constraint={}];",
                from < to
            ));
        }
        format!("digraph execution {{\n  {}\n}}\n", lines.join("\n  "))
    }
}

/// A DOT string that shows `text` as it is.
fn quote(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}
