//! Translates calls to the functions of `<stdatomic.h>`, and to mutexes, once their operands have values.

use super::SyntaxError;
use super::builder::Builder;
use super::lexer::Token;
use super::operand::Operand;
use super::syntax::{Expression, Form, LOCK, Type, UNLOCK};
use super::values::Variable;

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

fn scope(Token { text, at }: Token) -> Result<&'static str, SyntaxError> {
    match text {
        "memory_scope_work_group" => Ok("syncscope(\"workgroup\") "),
        "memory_scope_device" => Ok("syncscope(\"agent\") "),
        "memory_scope_all_svm_devices" | "memory_scope_all_devices" | "memory_scope_system" => Ok(""),
        _ => {
            Err(at
                .error(format!("expected `memory_scope_work_group`, `_device` or `_all_svm_devices`, found `{text}`")))
        }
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

/// A call to a known function, with the right number of arguments.
pub struct Call<'a> {
    name: Token<'a>,
    /// The name without `_explicit`.
    function: &'a str,
    pub operands: &'a [Expression<'a>],
    order: Order,
    /// That of a compare-exchange that fails.
    failure: Order,
    /// As LLVM writes it before an ordering.
    scope: &'static str,
}

impl<'a> Call<'a> {
    pub fn of(name: Token<'a>, arguments: &'a [Expression<'a>]) -> Result<Self, SyntaxError> {
        let function = name.text.strip_suffix("_explicit").unwrap_or(name.text);
        let unknown = || name.at.error(format!("unknown function `{}`", name.text));
        let (operands, orders) = signature(function, function != name.text).ok_or_else(unknown)?;
        // As in OpenCL, a scope may follow the memory orders.
        let (arguments, scope) = match arguments {
            [rest @ .., last] if orders > 0 && last.token.text.starts_with("memory_scope_") => {
                (rest, scope(last.token)?)
            }
            _ => (arguments, ""),
        };
        if arguments.len() != operands + orders {
            let (wanted, given) = (operands + orders, arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(name.at.error(format!("`{}` takes {wanted} argument{plural}, not {given}", name.text)));
        }
        let (operands, orders) = arguments.split_at(operands);
        let order_at = |index| orders.get(index).map_or(Ok(SEQ_CST), Order::of);
        Ok(Self { name, function, operands, order: order_at(0)?, failure: order_at(1)?, scope })
    }
}

impl Builder<'_> {
    pub fn fence(&mut self, call: &Call) {
        if call.function == "atomic_thread_fence" && call.order.both != "monotonic" {
            self.emit(format!("fence {}{}", call.scope, call.order.both));
        }
    }

    /// Any call but a fence or a compare-exchange.
    pub fn operation(
        &mut self,
        call: &Call,
        object: Operand,
        value: Option<Operand>,
    ) -> Result<Option<Operand>, SyntaxError> {
        let (&Call { name, function, order, scope, .. }, ty) = (call, object.ty.pointee());
        let is_large = value.as_ref().is_some_and(|value| !value.ty.is_narrow());
        self.is_too_wide |= ty.is_wide() && is_large && function.starts_with("atomic_fetch_");
        let value = match value {
            Some(value) => self.convert(value, ty),
            None => Operand::constant((function == "atomic_flag_test_and_set").into(), ty),
        };
        let (address, operand, size) = (object.typed(), value.typed(), ty.size());
        let with_result = match function {
            "atomic_load" => format!("load atomic {}, {address} {scope}{}", ty.llvm(), order.load),
            "atomic_exchange" | "atomic_flag_test_and_set" => {
                format!("atomicrmw xchg {address}, {operand} {scope}{}", order.both)
            }
            _ if let Some(operation) = function.strip_prefix("atomic_fetch_") => {
                if ty.is_pointer() {
                    return Err(name.at.error(format!("`{}` on a pointer is not supported", name.text)));
                }
                format!("atomicrmw {operation} {address}, {operand} {scope}{}", order.both)
            }
            _ => {
                self.emit(match function {
                    "atomic_init" => format!("store {operand}, {address}, align {size}"),
                    "lock" | "mtx_lock" | LOCK => format!("call i32 @{LOCK}({address})"),
                    "unlock" | "mtx_unlock" | UNLOCK => format!("call i32 @{UNLOCK}({address})"),
                    _ => format!("store atomic {operand}, {address} {scope}{}, align {size}", order.store),
                });
                return Ok(None);
            }
        };
        Ok(Some(self.compute(ty, format!("{with_result}, align {size}"))))
    }

    pub fn compare_exchange(&mut self, call: &Call, object: Operand, holder: &Variable, new: Operand) -> Operand {
        let (ty, expected) = (object.ty.pointee(), self.get(holder));
        let (expected, new) = (self.convert(expected, ty).typed(), self.convert(new, ty).typed());
        let (address, orders, size) =
            (object.typed(), format!("{}{} {}", call.scope, call.order.both, call.failure.load), ty.size());
        let weak = if call.function.ends_with("weak") { "weak " } else { "" };
        let pair = self.define(format!("cmpxchg {weak}{address}, {expected}, {new} {orders}, align {size}"));
        let extract = |index| format!("extractvalue {{ {}, i1 }} {pair}, {index}", ty.llvm());
        let (old, wrote) = (self.compute(ty, extract(0)), self.define(extract(1)));
        if let Variable::Memory(_) = holder {
            // Memory is written only on failure, since a write can race.
            let (failed, join) = (self.label(), self.label());
            self.branch(&wrote, join, failed);
            self.enter(failed);
            self.set(holder, old);
            self.jump(join);
            self.enter(join);
        } else {
            self.set(holder, old);
        }
        self.widen_truth(&wrote, Type::INT)
    }
}
