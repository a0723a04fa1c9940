//! Finds the items of `calls` that run no code, such as `$2` where `$2(data)` was meant.

use crate::domain::effects::Process;
use crate::domain::models::Entry;
use crate::domain::models::form::{Form, Operation};
use crate::domain::shape::Kinds;

/// The items that run the funs which this one only names. It is empty if the item runs nothing and
/// does not say what it should, and `None` if the item is in order.
pub fn mend(item: &Form, arity: usize) -> Option<Vec<String>> {
    let mut items = Vec::new();
    collect(item, arity, &str::to_owned, &mut items);
    let says_nothing_runs = matches!(item, Form::Plain(shape) if shape.is_none());
    (!items.is_empty() || !(runs(item) || says_nothing_runs)).then_some(items)
}

/// Whether the form gives `result(...)` of this argument a value.
pub fn calls(form: &Form, position: usize) -> bool {
    form.mentions(&|inner| {
        matches!(inner, Form::Operation(Operation::Call | Operation::Escape(_), operands)
            if matches!(operands.first(), Some(Form::Argument(at)) if *at == position))
    })
}

pub fn escape(position: usize) -> String {
    format!("escape(${})", position + 1)
}

fn collect(item: &Form, arity: usize, wrap: &dyn Fn(&str) -> String, items: &mut Vec<String>) {
    match item {
        Form::Union(members) => {
            members.iter().for_each(|member| collect(member, arity, wrap, items))
        }
        Form::Operation(Operation::In(process), operands) => {
            let form = if *process == Process::Apart { "apart" } else { "linked" };
            let wrap = |code: &str| wrap(&format!("{form}({code})"));
            operands.iter().for_each(|code| collect(code, arity, &wrap, items));
        }
        Form::Operation(Operation::Catch, operands) => {
            operands.iter().take(1).for_each(|code| collect(code, arity, wrap, items))
        }
        _ if runs(item) => {}
        _ => {
            let names = |position: &usize| {
                item.mentions(&|inner| {
                    matches!(inner, Form::Argument(at) | Form::Result(at) if at == position)
                })
            };
            let mut named: Vec<usize> = (0..arity).filter(names).collect();
            // `fun` does not say which argument it is.
            if named.is_empty() && item.mentions(&is_some_fun) {
                named.extend(0..arity);
            }
            items.extend(named.into_iter().map(|position| wrap(&escape(position))));
        }
    }
}

fn is_some_fun(form: &Form) -> bool {
    matches!(form, Form::Fun(_)) || matches!(form, Form::Opaque(kinds) if *kinds == Kinds::FUN)
}

fn runs(form: &Form) -> bool {
    form.mentions(&|inner| match inner {
        Form::Operation(operation, _) => !only_selects(*operation),
        Form::Helper(helper, _) => acts(helper),
        _ => false,
    })
}

fn acts(helper: &Entry) -> bool {
    !helper.events.is_empty()
        || !helper.defects.is_empty()
        || helper.calls.iter().chain(&helper.returns).any(runs)
        || helper.cases.iter().any(|(_, case)| acts(case))
}

/// Whether it does nothing beyond what its operands do.
fn only_selects(operation: Operation) -> bool {
    use Operation::*;
    matches!(
        operation,
        Part | Items
            | Tails
            | Keys
            | Values
            | Element
            | Only
            | Except
            | Sized
            | Named
            | Get
            | Put
            | Struct
            | Structs
            | Captures
            | Written(_)
            | Implementers(_)
            | In(_)
            | Catch
    )
}
