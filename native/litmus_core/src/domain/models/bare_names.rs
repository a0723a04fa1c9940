//! An exception's name with no `%...{}`, where the reason of an error is expected. It stands for
//! what `rescue` takes under that name: `KeyError` is `%KeyError{} | {:badkey, _} | {:badkey, _, _}`.

use super::template::{Operation, Template};
use crate::base::name::{Atom, atom};
use crate::domain::effects::named_reasons;
use crate::domain::shape::Shape;

/// The reason, with each alternative that is a bare name written out.
pub fn in_reason(reason: Template) -> Template {
    match (name(&reason), reason) {
        (Some(name), _) => exception(name),
        (None, Template::Union(members)) => {
            Template::Union(members.into_iter().map(in_reason).collect())
        }
        (None, other) => other,
    }
}

/// The same for what each `catch(...)` of errors takes.
pub fn in_catches(template: Template) -> Template {
    let each =
        |inner: Vec<Template>| -> Vec<Template> { inner.into_iter().map(in_catches).collect() };
    match template {
        Template::Operation(operation, operands) => {
            let mut operands = each(operands);
            if let (Operation::Catch, [_, classes, caught]) = (operation, &mut *operands)
                && takes_errors(classes)
            {
                *caught = Template::Union(vec![caught.clone(), in_reason(caught.clone())]);
            }
            Template::Operation(operation, operands)
        }
        Template::Helper(helper, operands) => Template::Helper(helper, each(operands)),
        Template::Tuple(items) => Template::Tuple(each(items)),
        Template::Union(members) => Template::Union(each(members)),
        Template::List(items) => Template::List(Box::new(in_catches(*items))),
        Template::Map(mut map) => {
            let fields = map.fields.iter_mut().map(|(_, value)| value);
            for value in fields.chain([&mut map.keys, &mut map.values]) {
                *value = in_catches(std::mem::replace(value, Template::ANY));
            }
            Template::Map(map)
        }
        leaf => leaf,
    }
}

/// The module that the template is, if it is just an Elixir module's name.
pub fn name(template: &Template) -> Option<Atom> {
    match template {
        Template::Plain(shape) => shape.single_atom().filter(|name| name.is_alias()),
        _ => None,
    }
}

pub fn takes_errors(classes: &Template) -> bool {
    classes.admits(&Shape::atom(atom!("error")))
}

fn exception(name: Atom) -> Template {
    let raw =
        named_reasons().filter(|(.., found)| *found == name.as_str()).map(|(tag, size, _)| {
            let tag = Template::Plain(Shape::atom(Atom::new(tag)));
            match size.checked_sub(1) {
                None => tag,
                Some(rest) => Template::Tuple([vec![tag], vec![Template::ANY; rest]].concat()),
            }
        });
    Template::Union(raw.chain([Template::structure(name, Vec::new(), Template::ANY)]).collect())
}
