//! Translates calls to the functions of `<stdatomic.h>`, and to mutexes.

use super::SyntaxError;
use super::builder::{Builder, Operand};
use super::expressions::Variable;
use super::lexer::Token;
use super::syntax::{Expression, Form, Type};

pub const LOCK: &str = "pthread_mutex_lock";
pub const UNLOCK: &str = "pthread_mutex_unlock";

/// A memory order, as LLVM's ordering for a load, for a store and for an operation that is both.
/// An order that C forbids for an operation keeps the half that applies.
#[derive(Clone, Copy)]
struct Order {
    load: &'static str,
    store: &'static str,
    both: &'static str,
}

const SEQ_CST: Order = Order { load: "seq_cst", store: "seq_cst", both: "seq_cst" };

impl Order {
    fn of(argument: &Expression) -> Result<Self, SyntaxError> {
        let name = argument.token.text.strip_prefix("memory_order_").filter(|_| argument.form == Form::Name);
        let (load, store, both) = match name {
            Some("relaxed") => ("monotonic", "monotonic", "monotonic"),
            Some("acquire" | "consume") => ("acquire", "monotonic", "acquire"),
            Some("release") => ("monotonic", "release", "release"),
            Some("acq_rel") => ("acquire", "release", "acq_rel"),
            Some("seq_cst") => return Ok(SEQ_CST),
            _ => {
                let Token { text, at } = argument.token;
                return Err(at.error(format!("expected a memory order such as `memory_order_relaxed`, found `{text}`")));
            }
        };
        Ok(Self { load, store, both })
    }
}

/// How many operands a function takes, and how many memory orders after them.
fn signature(function: &str, explicit: bool) -> Option<(usize, usize)> {
    let (operands, orders) = match function {
        "atomic_thread_fence" | "atomic_signal_fence" if !explicit => return Some((0, 1)),
        "atomic_init" if !explicit => (2, 0),
        "lock" | "unlock" | "mtx_lock" | "mtx_unlock" | LOCK | UNLOCK if !explicit => (1, 0),
        "atomic_load" | "atomic_flag_test_and_set" | "atomic_flag_clear" => (1, 1),
        "atomic_store" | "atomic_exchange" => (2, 1),
        "atomic_compare_exchange_strong" | "atomic_compare_exchange_weak" => (3, 2),
        _ if ["add", "sub", "and", "or", "xor"].contains(&function.strip_prefix("atomic_fetch_")?) => (2, 1),
        _ => return None,
    };
    Some((operands, if explicit { orders } else { 0 }))
}

impl Builder<'_> {
    pub fn call(&mut self, name: Token, arguments: &[Expression]) -> Result<Option<Operand>, SyntaxError> {
        let function = name.text.strip_suffix("_explicit").unwrap_or(name.text);
        let unknown = || name.at.error(format!("unknown function `{}`", name.text));
        let (operands, orders) = signature(function, function != name.text).ok_or_else(unknown)?;
        if arguments.len() != operands + orders {
            let (wanted, given) = (operands + orders, arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(name.at.error(format!("`{}` takes {wanted} argument{plural}, not {given}", name.text)));
        }
        let order_at = |index| arguments.get(operands + index).map_or(Ok(SEQ_CST), Order::of);
        let order = order_at(0)?;
        if operands == 0 {
            if function == "atomic_thread_fence" && order.both != "monotonic" {
                self.emit(format!("fence {}", order.both));
            }
            return Ok(None);
        }
        let object = self.pointer(&arguments[0])?;
        if operands == 3 {
            let weak = if function.ends_with("weak") { "weak " } else { "" };
            return self.compare_exchange(object, arguments, weak, [order, order_at(1)?]).map(Some);
        }
        let ty = object.ty.pointee();
        let value = match operands {
            2 => self.value(&arguments[1]).map(|value| self.convert(value, ty))?,
            _ => Operand::constant((function == "atomic_flag_test_and_set").into(), ty),
        };
        let (address, operand, size) = (object.typed(), value.typed(), ty.size());
        let with_result = match function {
            "atomic_load" => format!("load atomic {}, {address} {}", ty.llvm(), order.load),
            "atomic_exchange" | "atomic_flag_test_and_set" => {
                format!("atomicrmw xchg {address}, {operand} {}", order.both)
            }
            _ if let Some(operation) = function.strip_prefix("atomic_fetch_") => {
                if ty.is_pointer() {
                    return Err(name.at.error(format!("`{}` on a pointer is not supported", name.text)));
                }
                format!("atomicrmw {operation} {address}, {operand} {}", order.both)
            }
            _ => {
                self.emit(match function {
                    "atomic_init" => format!("store {operand}, {address}, align {size}"),
                    "lock" | "mtx_lock" | LOCK => format!("call i32 @{LOCK}({address})"),
                    "unlock" | "mtx_unlock" | UNLOCK => format!("call i32 @{UNLOCK}({address})"),
                    _ => format!("store atomic {operand}, {address} {}, align {size}", order.store),
                });
                return Ok(None);
            }
        };
        Ok(Some(self.compute(ty, format!("{with_result}, align {size}"))))
    }

    fn compare_exchange(
        &mut self,
        object: Operand,
        arguments: &[Expression],
        weak: &str,
        [success, failure]: [Order; 2],
    ) -> Result<Operand, SyntaxError> {
        let holder = match arguments[1].address_taken() {
            Some(register) if self.registers.contains_key(register.token.text) => self.variable(register)?,
            _ => Variable::Memory(self.pointer(&arguments[1])?),
        };
        let (ty, new, expected) = (object.ty.pointee(), self.value(&arguments[2])?, self.get(&holder));
        let (expected, new) = (self.convert(expected, ty).typed(), self.convert(new, ty).typed());
        let (address, orders, size) = (object.typed(), format!("{} {}", success.both, failure.load), ty.size());
        let pair = self.define(format!("cmpxchg {weak}{address}, {expected}, {new} {orders}, align {size}"));
        let extract = |index| format!("extractvalue {{ {}, i1 }} {pair}, {index}", ty.llvm());
        let (old, wrote) = (self.compute(ty, extract(0)), self.define(extract(1)));
        if let Variable::Memory(_) = holder {
            // Memory is written only on failure, since a write can race.
            let (failed, join) = (self.label(), self.label());
            self.branch(&wrote, join, failed);
            self.enter(failed);
            self.set(&holder, old);
            self.jump(join);
            self.enter(join);
        } else {
            self.set(&holder, old);
        }
        Ok(self.widen_truth(&wrote, Type::INT))
    }
}
