//! Functions that only compute: LLVM's intrinsics, and their namesakes in the C library.

use super::*;
use crate::arithmetic::intrinsics::Intrinsic;

impl Run<'_, '_> {
    pub(super) fn intrinsic(&mut self, &Invocation { name, arguments, width, .. }: &Invocation) -> Answer {
        let mut parts = name.strip_prefix("llvm.").unwrap_or(name).split('.');
        let (first, second) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let is_intrinsic = name.starts_with("llvm.");
        let integer = Intrinsic::named(if ["abs", "labs", "llabs"].contains(&name) { "llvm.abs" } else { name });
        let word = match (first, arguments) {
            ("expect" | "threadlocal" | "launder" | "strip" | "annotation", &[value, ..]) if is_intrinsic => value.word,
            ("assume", &[holds, ..]) if is_intrinsic => match self.known(holds, "promises")? {
                0 => return Err(fault(FaultKind::UndefinedBehaviour, "breaks the promise of a `__builtin_assume`")),
                _ => Word::default(),
            },
            ("stacksave", []) if is_intrinsic => self.save_stack().into(),
            ("stackrestore", &[saved]) if is_intrinsic => self.restore_stack(saved).map(|()| Word::default())?,
            ("ptrmask", &[pointer, bits]) if is_intrinsic => self.binary(Binary::And, pointer, bits, width)?.word,
            ("is", _) if is_intrinsic && second == "constant" => Word::default(),
            ("objectsize", &[_, wants_least, ..]) if is_intrinsic => {
                Word::new(wants_least.word.bits.wrapping_sub(1), 64)
            }
            _ if let Some(integer) = integer.filter(|it| arguments.len() >= it.operands) => {
                let words: Vec<Word> = arguments.iter().map(|argument| argument.word).collect();
                words.iter().try_for_each(|&word| self.tell_address(word))?;
                return Ok(Some(Returned::Two(integer.apply(&words, width).map(|it| self.derived(it, arguments)))));
            }
            _ => {
                let floats: Vec<f64> = arguments.iter().map(|argument| argument.word.float(width)).collect();
                let stem = first.strip_suffix('f').filter(|_| !is_intrinsic && width == 32).unwrap_or(first);
                let Some(result) = float(stem, &floats, width) else { return Ok(None) };
                let is_known = arguments.iter().all(|argument| argument.word.undef == 0);
                if is_known { Word::of_float(result, width) } else { Word::undef(width) }
            }
        };
        Ok(Some(Returned::One(self.derived(word, arguments))))
    }
}

fn float(name: &str, arguments: &[f64], width: u32) -> Option<f64> {
    let rounded = |value| Word::of_float(value, width).float(width);
    Some(match (name, arguments) {
        _ if width != 32 && width != 64 => return None,
        ("fabs", &[a]) => a.abs(),
        ("sqrt", &[a]) => a.sqrt(),
        ("floor", &[a]) => a.floor(),
        ("ceil", &[a]) => a.ceil(),
        ("trunc", &[a]) => a.trunc(),
        ("round", &[a]) => a.round(),
        ("rint" | "nearbyint" | "roundeven", &[a]) => a.round_ties_even(),
        ("sin", &[a]) => a.sin(),
        ("cos", &[a]) => a.cos(),
        ("exp", &[a]) => a.exp(),
        ("log", &[a]) => a.ln(),
        ("log2", &[a]) => a.log2(),
        ("log10", &[a]) => a.log10(),
        ("pow", &[a, b]) => a.powf(b),
        ("fmod", &[a, b]) => a % b,
        ("copysign", &[a, b]) => a.copysign(b),
        ("minnum" | "fmin", &[a, b]) => a.min(b),
        ("maxnum" | "fmax", &[a, b]) => a.max(b),
        ("fmuladd", &[a, b, c]) => rounded(a * b) + c,
        ("fma", &[a, b, c]) => a.mul_add(b, c),
        _ => return None,
    })
}
