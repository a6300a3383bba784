//! Puts what the checks found into the words of a report.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use crate::checks::{Breach, Judgement, Party, Program};
use crate::isa::Meaning;
use crate::report::{Access, Finding, FunctionReport, Verdict};
use crate::source::{Function, Kind, Lines, inlined_locations};

pub struct Teller<'a> {
    module: &'a str,
    text: &'a [u8],
    lines: OnceCell<Lines<'a>>,
    sources: &'a [Function],
    program: &'a Program<'a>,
    /// No finding is sure on it.
    foreign_system: Option<&'a str>,
}

impl<'a> Teller<'a> {
    pub fn new(
        module: &'a str,
        text: &'a [u8],
        sources: &'a [Function],
        program: &'a Program<'a>,
        foreign_system: Option<&'a str>,
    ) -> Self {
        Self { module, text, lines: OnceCell::new(), sources, program, foreign_system }
    }

    pub fn function(&self, function: usize) -> FunctionReport {
        let (source, code) = (&self.sources[function], self.program.functions[function].as_ref());
        let atomics = source.events.iter().filter(|event| event.is_atomic()).count();
        let (judgement, reason) = match code {
            None => (Judgement::default(), Some("the code generator printed no code for it".to_owned())),
            Some(code) if code.is_distorted && atomics > 0 => {
                (Judgement::default(), Some("the marks that trace its accesses change its code".to_owned()))
            }
            Some(code) => match (self.program.check(function), self.foreign_system) {
                (judgement, Some(system)) if !judgement.breaches.is_empty() => {
                    (Judgement::default(), Some(format!("the conventions of {system} are not known")))
                }
                (judgement, _) => (judgement, code.doubt.clone()),
            },
        };
        // Several signs, paths and copies may show one fault.
        let mut told = FxHashSet::default();
        let key =
            |breach: &Breach| (breach.fault, breach.parties.map(|it| (it.function, self.mark(it).ok_or(it.node))));
        let breaches = judgement.breaches.iter().filter(|breach| told.insert(key(breach)));
        let findings: Vec<_> = breaches.map(|breach| self.finding(breach)).collect();
        let doubt = judgement.doubts.first().filter(|_| findings.is_empty()).map(|&(doubt, mark)| {
            let access = self.access(Party { function, mark: Some(mark), node: None });
            format!("{doubt} the {}", access.placed(self.module, &access.function))
        });
        let reason = reason.or(doubt);
        let verdict = match (findings.is_empty(), &reason) {
            (false, _) => Verdict::Broken,
            (true, Some(_)) => Verdict::Unjudged,
            (true, None) => Verdict::Clean,
        };
        FunctionReport { name: self.name(function), verdict, atomics, reason, findings }
    }

    /// A function without a name goes by its number among such functions.
    fn name(&self, function: usize) -> String {
        match self.sources[function].name.as_str() {
            "" => self.sources[..function].iter().filter(|source| source.name.is_empty()).count().to_string(),
            name => name.to_owned(),
        }
    }

    fn finding(&self, breach: &Breach) -> Finding {
        let [earlier, later] = breach.parties.map(|party| self.access(party));
        let texts = breach.path.iter().map(|&spot| self.program.node(spot).text).filter(|text| !text.is_empty());
        Finding {
            kind: breach.fault,
            earlier,
            later,
            instructions: texts.map(tidy).collect(),
            explanation: breach.explanation,
        }
    }

    fn mark(&self, party: Party) -> Option<usize> {
        party.mark.or_else(|| self.program.code(party.function).nodes[party.node?].marks().next())
    }

    fn access(&self, party: Party) -> Access {
        let code = self.program.code(party.function);
        let node = party.node.map(|node| &code.nodes[node]);
        let mut access = Access {
            function: self.name(party.function),
            instruction: node.filter(|node| !node.text.is_empty()).map(|node| tidy(node.text)),
            ..Access::default()
        };
        let event = self.mark(party).map(|mark| (mark, code.event(mark)));
        access.description = match (event, node.map(|node| (node.meaning, node.is_landing_pad()))) {
            (Some((_, event)), Some((Meaning::Access(_), _))) if event.kind == Kind::Call => {
                "access made for a call".into()
            }
            (Some((_, event)), _) => event.description(),
            (_, Some((_, true))) => "any access made while unwinding".into(),
            (_, Some((Meaning::Call, _))) => "call".into(),
            (_, Some((Meaning::Access(_), _))) => "access".into(),
            _ if party.node == Some(code.flow.entry) => "any access that the caller made before the call".into(),
            _ => "any access that the caller makes after the return".into(),
        };
        if let Some((mark, event)) = event {
            access.source = inlined_locations(event);
            let lines =
                self.lines.get_or_init(|| Lines::find(str::from_utf8(self.text).unwrap_or_default(), self.sources));
            (access.ir_line, access.ir) =
                lines.get(party.function, mark).map(|(line, text)| (line, text.to_owned())).unzip();
        }
        access
    }
}

fn tidy(instruction: &str) -> String {
    instruction.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
