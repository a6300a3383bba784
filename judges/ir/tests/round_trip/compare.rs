//! Lifts a module, prints it, has LLVM read that, and compares LLVM's texts of the two.

#[path = "canonical.rs"]
mod canonical;

use seqopt_judges_ir::{ConstId, ConstantKind, Module, Op, Value, lift};
use seqopt_llvm::{Format, Loaded, Parsed};

pub fn load(name: &str, mut bytes: Vec<u8>) -> Result<Loaded, String> {
    Parsed::new(name, &mut bytes, None)?.verify(|| {}).map_err(|broken| broken.complaint)
}

#[derive(Default)]
pub struct RoundTrip {
    /// How many symbols have come back the same.
    pub same: usize,
    /// Each symbol with something unknown in it, and what that is.
    pub unknown: Vec<(String, String)>,
    pub differences: Vec<String>,
}

fn unknown_in(module: &Module, id: ConstId) -> Option<String> {
    match &module.constants[id].kind {
        ConstantKind::Unknown(unknown) => Some(unknown.what.clone()),
        _ => module.parts(id).into_iter().find_map(|part| unknown_in(module, part)),
    }
}

fn unknowns(module: &Module) -> Vec<(String, String)> {
    let in_op = |op: &Op| match op {
        Op::Unknown(it) => Some(it.unknown.what.clone()),
        _ => op
            .operands()
            .into_iter()
            .find_map(|it| if let Value::Constant(id) = it { unknown_in(module, id) } else { None }),
    };
    let functions = module.functions.values().map(|function| {
        let inside = function.body.known().and_then(|body| body.insts().find_map(|inst| in_op(&body[inst].op)));
        (&function.symbol, function.body.unknown(), inside)
    });
    let data = module.globals.values().map(|it| (&it.symbol, &it.initializer));
    let data = data.chain(module.aliases.values().map(|it| (&it.symbol, &it.target)));
    let data = data.map(|(symbol, it)| (symbol, it.unknown(), it.known().and_then(|&id| unknown_in(module, id))));
    let all = functions.chain(data);
    all.filter_map(|(symbol, own, inside)| Some((symbol.spelling.clone(), own.map(|it| it.what.clone()).or(inside)?)))
        .collect()
}

pub fn round_trip(original: &Loaded) -> RoundTrip {
    let module = lift(original);
    let mut result = RoundTrip { unknown: unknowns(&module), ..RoundTrip::default() };
    let copy = match load("printed", module.to_string().into_bytes()) {
        Ok(copy) => copy,
        Err(complaint) => return RoundTrip { differences: vec![complaint], ..result },
    };
    let [old, new] =
        [original, &copy].map(|it| canonical::symbols(&String::from_utf8_lossy(&it.to_bytes(Format::Text))));
    for (name, old) in old.iter().filter(|(name, _)| !result.unknown.iter().any(|(unknown, _)| unknown == *name)) {
        let new = new.get(name).map_or(&[][..], Vec::as_slice);
        if old == new {
            result.same += 1;
            continue;
        }
        let start = old.iter().zip(new).take_while(|(a, b)| a == b).count().saturating_sub(12);
        let [old, new] =
            [old, new].map(|words| words.iter().skip(start).take(24).cloned().collect::<Vec<_>>().join(" "));
        result.differences.push(format!("{name}: `{old}` has become `{new}`"));
    }
    result
}
