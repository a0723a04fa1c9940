//! What both front ends need while they lower one function: slots, captures and limits.

use super::{Context, guards};
use crate::base::limits;
use crate::base::name::{Atom, Mfa, mix};
use crate::domain::effects::{Construct, Place, Reason};
use crate::domain::ir::*;
use crate::domain::shape::{Kinds, MapShape, Shape};
use std::sync::Arc;

pub struct Builder {
    pub context: Context,
    /// The line of the nearest form that has one.
    pub line: Line,
    place: Place,
    slots: usize,
    most_slots: usize,
    reads: Vec<Slot>,
    calls: Vec<Mfa>,
    marks: Vec<Arc<Marked>>,
    lambdas: u64,
    nodes: usize,
    depth: usize,
    /// A pattern that was not understood, which makes the clause around it unknown.
    doubt: Option<Reason>,
}

/// Where a lambda or a marked block began.
#[derive(Clone, Copy)]
pub struct Start {
    slots: usize,
    reads: usize,
    nodes: usize,
    line: Line,
}

impl Builder {
    pub fn new(context: Context, function: Mfa, file: Atom, line: Line) -> Builder {
        Builder {
            context,
            line,
            place: Place { function, file, start: line, owner: context.owner },
            slots: 0,
            most_slots: 0,
            reads: Vec::new(),
            calls: Vec::new(),
            marks: Vec::new(),
            lambdas: 0,
            nodes: 0,
            depth: 0,
            doubt: None,
        }
    }

    /// Counts a node and goes one level down, unless that passes a limit.
    pub fn enter(&mut self) -> Result<(), Reason> {
        self.nodes += 1;
        if self.depth >= limits::SYNTAX_DEPTH {
            return Err(Reason::Limit("the code is nested too deeply"));
        }
        if self.nodes > limits::FUNCTION_NODES {
            return Err(Reason::Limit("the function is too large"));
        }
        self.depth += 1;
        Ok(())
    }

    pub fn first_line(&self) -> Line {
        self.place.start
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The clauses of a function share no variables, so each starts its slots afresh.
    pub fn next_clause(&mut self) {
        self.slots = 0;
        self.reads.clear();
    }

    pub fn slot(&mut self) -> Slot {
        self.slots += 1;
        self.most_slots = self.most_slots.max(self.slots);
        self.slots - 1
    }

    pub fn read(&mut self, slot: Slot) -> Slot {
        self.reads.push(slot);
        slot
    }

    pub fn start(&self) -> Start {
        Start { slots: self.slots, reads: self.reads.len(), nodes: self.nodes, line: self.line }
    }

    /// The slots from before `start` that were read since.
    pub fn outside(&self, start: Start) -> Vec<Slot> {
        let reads = self.reads.iter().skip(start.reads);
        let mut slots: Vec<Slot> = reads.copied().filter(|slot| *slot < start.slots).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub fn unknown(&self, reason: Reason) -> Expr {
        Expr::Unknown(Box::new(reason), self.line)
    }

    /// Stands for a pattern that was not understood.
    pub fn doubt(&mut self, reason: Reason) -> Pattern {
        self.doubt = Some(reason);
        Pattern::Like(Shape::DATA)
    }

    /// Makes `expr` unknown if it held such a pattern.
    pub fn settle_doubt(&mut self, expr: Expr) -> Expr {
        match self.doubt.take() {
            Some(reason) => Expr::Block(Box::new([self.unknown(reason), expr])),
            None => expr,
        }
    }

    pub fn clause(
        &mut self,
        patterns: Vec<Pattern>,
        guards: Vec<Expr>,
        body: Expr,
        line: Line,
    ) -> Clause {
        let body = self.settle_doubt(body);
        let mut clause = Clause {
            patterns: patterns.into(),
            guards: guards.into(),
            certain: Box::new([]),
            body,
            line,
            generated: false,
        };
        guards::fold(&mut clause);
        clause
    }

    pub fn call(&mut self, callee: Mfa, mut args: Vec<Expr>, local: bool) -> Expr {
        let callee = as_built_in(callee, &mut args).unwrap_or(callee);
        let primitive = Primitive::of(callee);
        // `apply` with its arguments written out is an ordinary call.
        let is_written_out = |list: &mut Expr| {
            matches!(primitive, Some(Primitive::Apply | Primitive::ApplyFun))
                && matches!(list, Expr::List(_, tail) if tail.as_const() == Some(&Shape::EMPTY_LIST))
        };
        if let Some(Expr::List(items, _)) = args.pop_if(is_written_out)
            && let Some(last) = args.pop()
        {
            return match args.pop() {
                Some(module) => self.apply(module, last, items.into()),
                None => self.call_fun(last, items.into()),
            };
        }
        if primitive.is_none() {
            self.calls.push(callee);
        }
        Expr::Call(Box::new(Call { callee, args: args.into(), primitive, local, line: self.line }))
    }

    pub fn call_erlang(&mut self, name: &str, args: Vec<Expr>) -> Expr {
        match (name, <[Expr; 2]>::try_from(args)) {
            ("andalso" | "orelse", Ok([left, right])) => Expr::Logic(Box::new(Logic {
                decisive: name == "orelse",
                left,
                right,
                line: self.line,
            })),
            (_, args) => {
                let args = args.map_or_else(|args| args, Vec::from);
                self.call(Mfa::new(Atom::new("erlang"), Atom::new(name), args.len()), args, false)
            }
        }
    }

    pub fn apply(&mut self, module: Expr, name: Expr, args: Vec<Expr>) -> Expr {
        let atom = |expr: &Expr| expr.as_const()?.single_atom();
        match atom(&module).zip(atom(&name)) {
            Some((module, name)) => self.call(Mfa::new(module, name, args.len()), args, false),
            None => {
                Expr::Apply(Box::new(Apply { module, name, args: args.into(), line: self.line }))
            }
        }
    }

    pub fn call_fun(&self, fun: Expr, args: Vec<Expr>) -> Expr {
        Expr::CallFun(Box::new(CallFun { fun, args: args.into(), line: self.line }))
    }

    pub fn matching(&self, pattern: Pattern, value: Expr, construct: Construct) -> Expr {
        Expr::Match(Box::new(Match { pattern, value, construct, line: self.line }))
    }

    pub fn lambda(
        &mut self,
        start: Start,
        clauses: Vec<Clause>,
        itself: Option<Slot>,
    ) -> Option<Expr> {
        let arity = clauses.first()?.patterns.len();
        if clauses.iter().any(|clause| clause.patterns.len() != arity) {
            return None;
        }
        self.lambdas += 1;
        Some(Expr::Lambda(Arc::new(Lambda {
            id: mix(self.place.function.digest(), self.lambdas),
            captures: self.outside(start).into(),
            itself,
            body: self.body(start.line, arity, clauses, self.slots, self.nodes - start.nodes),
        })))
    }

    /// `&fun/arity`: a lambda that hands its arguments to whatever `call` builds.
    pub fn capture(
        &mut self,
        start: Start,
        arity: usize,
        call: impl FnOnce(&mut Builder, Vec<Expr>) -> Expr,
    ) -> Option<Expr> {
        let slots: Vec<Slot> = (0..u8::try_from(arity).ok()?).map(|_| self.slot()).collect();
        let body = call(self, slots.iter().map(|slot| Expr::Var(*slot)).collect());
        let clause = self.clause(
            slots.into_iter().map(Pattern::Bind).collect(),
            Vec::new(),
            body,
            self.line,
        );
        self.lambda(start, vec![clause], None)
    }

    pub fn marked(&mut self, marked: Marked) -> Expr {
        let marked = Arc::new(marked);
        self.marks.push(marked.clone());
        Expr::Marked(marked)
    }

    pub fn finish(mut self, line: Line, kind: FunctionKind, clauses: Vec<Clause>) -> Function {
        let mfa = self.place.function;
        self.calls.sort_unstable();
        self.calls.dedup();
        let mut body = self.body(line, mfa.arity, clauses, self.most_slots, self.nodes);
        body.is_local &= kind == FunctionKind::Private;
        Function {
            body,
            mfa,
            kind,
            role: Role::Plain,
            generated: false,
            written_by: None,
            inlined: false,
            calls: self.calls.into(),
            marks: self.marks.into(),
        }
    }

    fn body(
        &self,
        line: Line,
        arity: usize,
        clauses: Vec<Clause>,
        slots: usize,
        size: usize,
    ) -> Body {
        let is_local = !clauses.iter().any(|clause| clause.generated);
        Body { place: self.place, line, arity, clauses: clauses.into(), slots, size, is_local }
    }
}

pub fn unknown_form(name: &str) -> Reason {
    Reason::Form(name.to_owned())
}

pub fn tuple(items: Vec<Expr>) -> Expr {
    match items.iter().all(|item| item.as_const().is_some()) {
        true => Expr::Const(Shape::tuple(items.iter().filter_map(Expr::as_const).cloned())),
        false => Expr::Tuple(items.into()),
    }
}

pub fn list(items: Vec<Expr>, tail: Expr) -> Expr {
    match &tail {
        _ if items.is_empty() => tail,
        Expr::Const(end) if items.iter().all(|item| item.as_const().is_some()) => {
            let items: Vec<Shape> = items.iter().filter_map(Expr::as_const).cloned().collect();
            Expr::Const(Shape::list(&items, end))
        }
        _ => Expr::List(items.into(), Box::new(tail)),
    }
}

pub fn map(base: Option<Expr>, entries: Vec<MapEntry>, line: Line) -> Expr {
    let constants = entries.iter().map(|entry| entry.key.as_const().zip(entry.value.as_const()));
    match constants.collect::<Option<Vec<_>>>() {
        Some(entries) if base.is_none() && entries.len() <= limits::SHAPE_WIDTH => {
            let mut map = MapShape::default();
            entries.into_iter().for_each(|(key, value)| map.put(key, value));
            Expr::Const(map.shape())
        }
        _ => Expr::Map(Box::new(MapExpr { base, entries: entries.into(), line })),
    }
}

pub fn block(exprs: Vec<Expr>) -> Expr {
    match <[Expr; 1]>::try_from(exprs) {
        Ok([only]) => only,
        Err(exprs) if exprs.is_empty() => Expr::Const(Shape::of(Kinds::NIL)),
        Err(exprs) => Expr::Block(exprs.into()),
    }
}

/// Elixir 1.20 leaves these calls as written, and only a built-in tells about its operands.
fn as_built_in(callee: Mfa, args: &mut [Expr]) -> Option<Mfa> {
    let (module, name) = match (callee.module.as_str(), callee.name.as_str(), &mut *args) {
        ("Elixir.Map", "has_key?", [_, _]) => ("maps", "is_key"),
        ("Elixir.Kernel", "is_map_key", [_, _]) => ("erlang", "is_map_key"),
        ("Elixir.Kernel", "elem", [_, index]) => {
            *index = Expr::Const(Shape::int(index.as_const()?.single_int()?.checked_add(1)?));
            ("erlang", "element")
        }
        _ => return None,
    };
    args.reverse();
    Some(Mfa::new(Atom::new(module), Atom::new(name), 2))
}
