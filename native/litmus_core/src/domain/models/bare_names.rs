//! An exception's name with no `%...{}`, where the reason of an error is expected. It stands for
//! what `rescue` takes under that name: `KeyError` is `%KeyError{} | {:badkey, _} | {:badkey, _, _}`.

use super::form::{Form, Operation};
use crate::base::name::{Atom, atom};
use crate::domain::effects::named_reasons;
use crate::domain::shape::Shape;

/// The reason, with each alternative that is a bare name written out.
pub fn in_reason(reason: Form) -> Form {
    match (name(&reason), reason) {
        (Some(name), _) => exception(name),
        (None, Form::Union(members)) => Form::Union(members.into_iter().map(in_reason).collect()),
        (None, other) => other,
    }
}

/// The same for what each `catch(...)` of errors takes.
pub fn in_catches(form: Form) -> Form {
    let each = |inner: Vec<Form>| -> Vec<Form> { inner.into_iter().map(in_catches).collect() };
    match form {
        Form::Operation(operation, operands) => {
            let mut operands = each(operands);
            if let (Operation::Catch, [_, classes, caught]) = (operation, &mut *operands)
                && takes_errors(classes)
            {
                *caught = Form::Union(vec![caught.clone(), in_reason(caught.clone())]);
            }
            Form::Operation(operation, operands)
        }
        Form::Helper(helper, operands) => Form::Helper(helper, each(operands)),
        Form::Tuple(items) => Form::Tuple(each(items)),
        Form::Union(members) => Form::Union(each(members)),
        Form::List(items) => Form::List(Box::new(in_catches(*items))),
        Form::Map(mut map) => {
            let fields = map.fields.iter_mut().map(|(_, value)| value);
            for value in fields.chain([&mut map.keys, &mut map.values]) {
                *value = in_catches(std::mem::replace(value, Form::ANY));
            }
            Form::Map(map)
        }
        leaf => leaf,
    }
}

/// The module that the form is, if it is just an Elixir module's name.
pub fn name(form: &Form) -> Option<Atom> {
    match form {
        Form::Plain(shape) => shape.single_atom().filter(|name| name.is_alias()),
        _ => None,
    }
}

pub fn takes_errors(classes: &Form) -> bool {
    classes.admits(&Shape::atom(atom!("error")))
}

fn exception(name: Atom) -> Form {
    let raw =
        named_reasons().filter(|(.., found)| *found == name.as_str()).map(|(tag, size, _)| {
            let tag = Form::Plain(Shape::atom(Atom::new(tag)));
            match size.checked_sub(1) {
                None => tag,
                Some(rest) => Form::Tuple([vec![tag], vec![Form::ANY; rest]].concat()),
            }
        });
    Form::Union(raw.chain([Form::structure(name, Vec::new(), Form::ANY)]).collect())
}
