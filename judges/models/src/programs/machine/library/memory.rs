//! The heap, blocks and strings, and the atomics that a compiler leaves to the library.

use seqopt_judges_ir::Ordering;

use super::*;
use crate::programs::world::Allocator::Malloc;

impl Run<'_, '_> {
    pub(super) fn heap(&mut self, &Invocation { name, arguments, variable, .. }: &Invocation) -> Answer {
        let is_operator = |starts: [&str; 2]| starts.iter().any(|start| name.starts_with(start));
        let operator = if is_operator(["_Znam", "_ZdaPv"]) { Allocator::NewArray } else { Allocator::New };
        Ok(Some(match (name, arguments) {
            (_, &[size, ..]) if is_operator(["_Znwm", "_Znam"]) => self.malloc(size, operator, variable)?,
            ("malloc" | "valloc" | "__VERIFIER_malloc", &[size])
            | ("aligned_alloc" | "memalign" | "__VERIFIER_malloc_aligned", &[_, size]) => {
                self.malloc(size, Malloc, variable)?
            }
            ("calloc", &[count, size]) => {
                let size = self.size(count)?.saturating_mul(self.size(size)?);
                Returned::One(self.allocate_on_heap(size, true, Malloc, variable)?)
            }
            ("posix_memalign", &[holder, _, size]) => {
                let Some(object) = self.new_object_once(size, variable)? else { return Ok(Some(Returned::Again)) };
                self.store(Target::plain(holder, 8), object)?;
                self.thread.library.reallocated = None;
                SUCCESS
            }
            ("realloc", &[old, size]) => {
                let Some(new) = self.new_object_once(size, variable)? else { return Ok(Some(Returned::Again)) };
                let kept = match self.known(old, "reallocates")? {
                    0 => 0,
                    address => self.heap_object(address as u64)?.size.min(size.word.bits as u64),
                };
                if !self.copy(new, old, kept)? {
                    return Ok(Some(Returned::Again));
                }
                self.free(old, Malloc)?;
                self.thread.library.reallocated = None;
                Returned::One(new)
            }
            (_, &[pointer, ref rest @ ..]) if is_operator(["_ZdlPv", "_ZdaPv"]) => {
                let size = rest.first().filter(|_| is_operator(["_ZdlPvm", "_ZdaPvm"]));
                if let Some(size) = size.filter(|_| pointer.word.bits != 0)
                    && u128::from(self.heap_object(pointer.word.bits as u64)?.size) != size.word.bits
                {
                    return Err(fault(FaultKind::InvalidFree, "deletes an object as one of another size"));
                }
                self.check_not_held(pointer).and_then(|()| self.free(pointer, operator)).map(|()| SUCCESS)?
            }
            ("free" | "__VERIFIER_free", &[pointer]) => {
                self.check_not_held(pointer).and_then(|()| self.free(pointer, Malloc)).map(|()| SUCCESS)?
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn memory(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        let intrinsic = name.strip_prefix("llvm.").and_then(|rest| rest.split('.').next());
        let checked = name.strip_prefix("__").and_then(|rest| rest.strip_suffix("_chk"));
        let done = |finished, result| if finished { Returned::One(result) } else { Returned::Again };
        Ok(Some(match (intrinsic.or(checked).unwrap_or(name), arguments) {
            (verb @ ("memcpy" | "memmove"), &[to, from, size, ..]) => {
                let size = self.size(size)?;
                // Compilers assign a structure to itself by `memcpy`.
                if verb == "memcpy" && (1..size.into()).contains(&to.word.bits.abs_diff(from.word.bits)) {
                    return Err(fault(FaultKind::UndefinedBehaviour, "gives `memcpy` blocks that overlap"));
                }
                done(self.copy(to, from, size)?, to)
            }
            ("memset", &[to, byte, size, ..]) => {
                let size = self.size(size)?;
                done(self.fill(to, byte, size)?, to)
            }
            ("bzero", &[to, size]) => {
                let size = self.size(size)?;
                done(self.fill(to, 0.into(), size)?, to)
            }
            ("strlen", &[text]) => number(self.text(text, u64::MAX)?.len() as u64),
            ("strcpy", &[to, from, ..]) => {
                let text = self.text(from, u64::MAX)?;
                if to.word.bits.abs_diff(from.word.bits) <= text.len() as u128 {
                    return Err(fault(FaultKind::UndefinedBehaviour, "gives `strcpy` strings that overlap"));
                }
                for (at, byte) in (0..).zip(text.into_iter().chain([0])) {
                    self.store(Target::plain(to.plus(at), 1), u64::from(byte).into())?;
                }
                Returned::One(to)
            }
            ("strcmp" | "strncmp", &[left, right, ref most @ ..]) => {
                let most = most.first().map_or(Ok(u64::MAX), |&most| self.size(most))?;
                number(self.text(left, most)?.cmp(&self.text(right, most)?) as i64 as u64)
            }
            ("memcmp" | "bcmp", &[left, right, size]) => {
                // It may read all of both, wherever they first differ.
                let size = self.size(size)?;
                self.touch(left, size).and_then(|()| self.touch(right, size))?;
                for at in 0..size {
                    let order = self.byte(left.plus(at))?.cmp(&self.byte(right.plus(at))?);
                    if order.is_ne() {
                        return Ok(Some(number(order as i64 as u64)));
                    }
                }
                SUCCESS
            }
            ("va_start", &[list]) => self.start_arguments(list)?,
            ("va_copy", &[to, from]) => done(self.copy(to, from, self.argument_list().0)?, to),
            (
                "__atomic_load" | "__atomic_store" | "__atomic_exchange" | "__atomic_compare_exchange",
                &[size, object, ref rest @ ..],
            ) => {
                return self.generic_atomic(name, size, object, rest);
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn size(&mut self, size: Value) -> Result<u64, Pause> {
        Ok(self.known(size, "takes a size from")? as u64)
    }

    fn malloc(&mut self, size: Value, allocator: Allocator, variable: u32) -> Result<Returned, Pause> {
        let size = self.size(size)?;
        Ok(Returned::One(self.allocate_on_heap(size, false, allocator, variable)?))
    }

    /// For a call that goes on after it allocates. The first time, it allocates and gives None.
    fn new_object_once(&mut self, size: Value, variable: u32) -> Result<Option<Value>, Pause> {
        let (known, size) = (self.thread.library.reallocated, self.size(size)?);
        if known.is_none() {
            self.thread.library.reallocated = Some(self.allocate_on_heap(size, false, Malloc, variable)?);
        }
        Ok(known)
    }

    pub(super) fn byte(&mut self, pointer: Value) -> Result<u8, Pause> {
        let byte = self.load(Target::plain(pointer, 1))?;
        Ok(self.known(byte, "looks at")? as u8)
    }

    /// Reads bytes that need not be initialised.
    pub(super) fn touch(&mut self, pointer: Value, size: u64) -> Result<(), Pause> {
        (0..size).step_by(8).try_for_each(|at| self.load(Target::plain(pointer.plus(at), 8.min(size - at))).map(drop))
    }

    pub(super) fn text(&mut self, pointer: Value, most: u64) -> Result<Vec<u8>, Pause> {
        (0..most).map(|at| self.byte(pointer.plus(at))).take_while(|byte| !matches!(byte, Ok(0))).collect()
    }

    /// The size of a `va_list`, where it points to the arguments on the stack, and where it says that no register is left.
    pub(super) fn argument_list(&self) -> (u64, u64, Option<(u64, u64)>) {
        match self.program.triple.as_str() {
            triple if triple.starts_with("x86_64") => (24, 8, Some((0, 304 << 32 | 48))),
            triple if triple.starts_with("aarch64") && !triple.contains("apple") => (32, 0, Some((24, 0))),
            _ => (8, 0, None),
        }
    }

    fn start_arguments(&mut self, list: Value) -> Result<Returned, Pause> {
        let arguments = self.frame().extra_arguments.clone();
        let area = self.lasting_object(ObjectKind::Library, self.frame().site, 8 * arguments.len() as u64)?;
        let (_, stack, registers) = self.argument_list();
        let fields =
            [(list.plus(stack), area)].into_iter().chain(registers.map(|(at, bits)| (list.plus(at), bits.into())));
        for (slot, value) in (0..).map(|index| area.plus(8 * index)).zip(arguments).chain(fields) {
            self.store(Target::plain(slot, 8), value)?;
        }
        Ok(SUCCESS)
    }

    /// The values are passed by address, and the orders by C's numbers.
    fn generic_atomic(&mut self, name: &str, size: Value, object: Value, rest: &[Value]) -> Answer {
        use Ordering::*;
        let order = |order: Value| {
            *[Monotonic, Acquire, Acquire, Release, AcqRel].get(order.word.bits as usize).unwrap_or(&SeqCst)
        };
        let size @ 1..=16 = self.size(size)? else { return Err(unsupported("an atomic of more than 16 bytes")) };
        let plain = |pointer| Target::plain(pointer, size);
        let atomic = |ordering| Target { ordering: order(ordering), ..plain(object) };
        match (name, rest) {
            ("__atomic_load", &[result, ordering]) => {
                let value = self.load(atomic(ordering))?;
                self.store(plain(result), value)?;
            }
            ("__atomic_store", &[new, ordering]) => {
                let new = self.load(plain(new))?;
                self.store(atomic(ordering), new)?;
            }
            ("__atomic_exchange", &[new, result, ordering]) => {
                let new = self.load(plain(new))?;
                let old = self.modify(atomic(ordering), Binary::Second, new)?;
                self.store(plain(result), old)?;
            }
            ("__atomic_compare_exchange", &[holder, new, success, failure]) => {
                let values = [self.load(plain(holder))?, self.load(plain(new))?];
                let [old, succeeded] = self.compare_exchange(atomic(success), values, order(failure), false)?;
                if succeeded.word.bits == 0 {
                    self.store(plain(holder), old)?;
                }
                return Ok(Some(Returned::One(succeeded)));
            }
            _ => return Ok(None),
        }
        Ok(Some(SUCCESS))
    }
}
