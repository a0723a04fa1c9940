//! Shapes as bytes. One comes back exactly as it was, with no limit applied again.

use super::builder::measure;
use super::{Closure, Code, Key, ListShape, MapShape, Part, Range, Shape, Stream, recent};
use crate::domain::ir::Lambda;
use crate::domain::stored::{Identity, Reader, Stored, Writer, stored};
use std::sync::Arc;

stored! { struct Range { low, high } }
stored! { struct ListShape { items, end, min, max, keys } }
stored! { struct MapShape { fields, keys, values, address } }
stored! { struct Closure { code, captured } }
stored! { enum Key { Atom(name), Text(text), Int(value) } }
stored! { enum Code {
    Lambda(lambda), Stream(stream), Reducer, Applied(arity), Charged, Struct(name), Module(name),
    AnyModule
} }
stored! { enum Part {
    Atom(name), Text(text), Prefix(text), Range(range), Tuple(items), List(list), Map(map), Closure(closure),
    Held(code)
} }

impl Stored for Shape {
    fn write(&self, out: &mut Writer) {
        out.shared(Identity::Shape(self.clone()), |out| {
            ((self.opaque, self.origins), (self.address, self.named)).write(out);
            out.all(self.parts());
        });
    }

    fn read(from: &mut Reader) -> Option<Shape> {
        from.shared(|from| {
            let ((opaque, origins), (address, named)) = from.next()?;
            let parts: Vec<Part> = from.next()?;
            let known = (!parts.is_empty()).then(|| recent::shared(measure(parts.into())));
            Some(Shape { opaque, origins, address, named, known })
        })
    }
}

impl Stored for Arc<Lambda> {
    fn write(&self, out: &mut Writer) {
        out.shared(Identity::Address(Arc::as_ptr(self).cast()), |out| {
            (self.body.place.function, self.id).write(out);
        });
    }

    fn read(from: &mut Reader) -> Option<Self> {
        from.shared(|from| from.linker.lambda(from.next()?, from.next()?))
    }
}

impl Stored for Stream {
    fn write(&self, out: &mut Writer) {
        out.failed |=
            !out.linker.stream(self.entry.id).is_some_and(|found| Arc::ptr_eq(&found, &self.entry));
        (self.entry.id, self.site).write(out);
    }

    fn read(from: &mut Reader) -> Option<Stream> {
        Some(Stream { entry: from.linker.stream(from.next()?)?, site: from.next()? })
    }
}
