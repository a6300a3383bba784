//! Functions that only compute: LLVM's intrinsics, and their namesakes in the C library.

use super::*;
use crate::programs::word::{mask, sign_extend};

impl Run<'_, '_> {
    pub(super) fn intrinsic(&mut self, &Invocation { name, arguments, width, .. }: &Invocation) -> Answer {
        let mut parts = name.strip_prefix("llvm.").unwrap_or(name).split('.');
        let (first, second) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let is_intrinsic = name.starts_with("llvm.");
        let operation = match first {
            "smin" => Some(Binary::SMin),
            "smax" => Some(Binary::SMax),
            "umin" => Some(Binary::UMin),
            "umax" => Some(Binary::UMax),
            _ => None,
        };
        let word = match (first, arguments) {
            ("expect" | "threadlocal" | "launder" | "strip" | "annotation", &[value, ..]) if is_intrinsic => value.word,
            ("ptrmask", &[pointer, bits]) if is_intrinsic => self.binary(Binary::And, pointer, bits, width)?.word,
            (_, &[left, right]) if let Some(operation) = operation.filter(|_| is_intrinsic) => {
                self.binary(operation, left, right, width)?.word
            }
            ("is", _) if is_intrinsic && second == "constant" => Word::default(),
            ("objectsize", &[_, wants_least, ..]) if is_intrinsic => {
                Word::new(wants_least.word.bits.wrapping_sub(1), 64)
            }
            _ => {
                let bits: Vec<u128> = arguments.iter().map(|argument| argument.word.bits).collect();
                let floats: Vec<f64> = arguments.iter().map(|argument| argument.word.float(width)).collect();
                let exact = is_intrinsic.then(|| overflowing(first, &bits, width)).flatten();
                let result = match exact {
                    Some((wrapped, limit)) if second == "sat" => Some(limit.unwrap_or(wrapped)),
                    Some((wrapped, _)) => Some(wrapped),
                    None if is_intrinsic || ["abs", "labs", "llabs"].contains(&name) => integer(first, &bits, width),
                    None => None,
                };
                let stem = first.strip_suffix('f').filter(|_| !is_intrinsic && width == 32).unwrap_or(first);
                let real = float(stem, &floats, width).map(|result| Word::of_float(result, width));
                let Some(word) = result.map(|bits| Word::new(bits, width)).or(real) else { return Ok(None) };
                let is_known = arguments.iter().all(|argument| argument.word.undef == 0);
                let mut derive =
                    |word, width| self.derived(if is_known { word } else { Word::undef(width) }, arguments);
                let overflows = u64::from(exact.is_some_and(|(_, limit)| limit.is_some())).into();
                return Ok(Some(Outcome::Two([derive(word, width), derive(overflows, 1)])));
            }
        };
        Ok(Some(Outcome::One(self.derived(word, arguments))))
    }
}

/// The wrapped result, and the nearest value that fits if the true result does not.
fn overflowing(name: &str, arguments: &[u128], width: u32) -> Option<(u128, Option<u128>)> {
    let (&[a, b], ..=64) = (arguments, width) else { return None };
    let (signed, operation) = (name.starts_with('s'), name.strip_prefix(['s', 'u'])?);
    let [a, b] = [a, b].map(|bits| if signed { sign_extend(bits, width) } else { bits as i128 });
    let (exact, wrapped) = match operation {
        "add" => (a + b, a + b),
        "sub" => (a - b, a - b),
        "mul" => (a.saturating_mul(b), a.wrapping_mul(b)),
        _ => return None,
    };
    let largest = (mask(width) >> u32::from(signed)) as i128;
    let nearest = exact.clamp(if signed { !largest } else { 0 }, largest);
    Some((wrapped as u128, (nearest != exact).then_some(nearest as u128)))
}

fn integer(name: &str, arguments: &[u128], width: u32) -> Option<u128> {
    let unused = 128 - width;
    Some(match (name, arguments) {
        ("abs" | "labs" | "llabs", &[a, ..]) => sign_extend(a, width).unsigned_abs(),
        ("ctpop", &[a]) => a.count_ones().into(),
        ("ctlz", &[a, _]) => (a.leading_zeros() - unused).into(),
        ("cttz", &[a, _]) => a.trailing_zeros().min(width).into(),
        ("bswap", &[a]) => a.swap_bytes() >> unused,
        ("bitreverse", &[a]) => a.reverse_bits() >> unused,
        ("scmp", &[a, b]) if width >= 32 => sign_extend(a, width).cmp(&sign_extend(b, width)) as i128 as u128,
        ("ucmp", &[a, b]) if width >= 32 => a.cmp(&b) as i128 as u128,
        ("fshl" | "fshr", &[high, low, by]) => {
            let by = (by % u128::from(width)) as u32;
            let left = if name == "fshl" { by } else { width - by };
            high.unbounded_shl(left) | low.unbounded_shr(width - left)
        }
        _ => return None,
    })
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
