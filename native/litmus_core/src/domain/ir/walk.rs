//! Visits the expressions directly inside an expression.

use super::{Body, Clause, Collect, Expr, Qualifier};

impl Body {
    /// Visits every expression, those of inner funs too.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        children_of_clauses(&self.clauses, &mut |expr| expr.walk(visit));
    }
}

impl Expr {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }

    pub fn children<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Expr::Const(_) | Expr::Var(_) | Expr::Unknown(..) => {}
            Expr::Tuple(items) | Expr::Block(items) => items.iter().for_each(visit),
            Expr::List(items, tail) => items.iter().chain([&**tail]).for_each(visit),
            Expr::Map(map) => {
                let entries = map.entries.iter().flat_map(|entry| [&entry.key, &entry.value]);
                map.base.iter().chain(entries).for_each(visit);
            }
            Expr::Bits(bits) => {
                let segments = bits.segments.iter();
                segments.flat_map(|part| part.size.iter().chain([&part.value])).for_each(visit);
            }
            Expr::Field(field) => visit(&field.map),
            Expr::Replace(record, updates) => {
                updates.iter().map(|(_, value)| value).chain([&**record]).for_each(visit);
            }
            Expr::Match(matched) => visit(&matched.value),
            Expr::Matches(value, _) => visit(value),
            Expr::Case(case) => {
                case.subject.iter().for_each(&mut *visit);
                children_of_clauses(&case.clauses, visit);
            }
            Expr::Cond(arms, _) => {
                arms.iter().flat_map(|(test, body)| [test, body]).for_each(visit)
            }
            Expr::Logic(logic) => [&logic.left, &logic.right].into_iter().for_each(visit),
            Expr::With(with) => {
                for (clause, value) in &with.steps {
                    visit(value);
                    children_of_clauses(clause.as_slice(), visit);
                }
                visit(&with.body);
                children_of_clauses(with.otherwise.as_deref().unwrap_or_default(), visit);
            }
            Expr::For(comprehension) => {
                comprehension.qualifiers.iter().for_each(|part| children_of_qualifier(part, visit));
                children_of_collect(&comprehension.result, visit);
            }
            Expr::Try(attempt) => {
                visit(&attempt.body);
                children_of_clauses(attempt.otherwise.as_deref().unwrap_or_default(), visit);
                for handler in &attempt.handlers {
                    children_of_clauses(std::slice::from_ref(&handler.clause), visit);
                }
                attempt.after.iter().for_each(visit);
            }
            Expr::Receive(receive) => {
                children_of_clauses(&receive.clauses, visit);
                receive.after.iter().flat_map(|(timeout, body)| [timeout, body]).for_each(visit);
            }
            Expr::Lambda(lambda) => children_of_clauses(&lambda.body.clauses, visit),
            Expr::Call(call) => call.args.iter().for_each(visit),
            Expr::CallFun(call) => [&call.fun].into_iter().chain(&call.args).for_each(visit),
            Expr::Apply(call) => {
                [&call.module, &call.name].into_iter().chain(&call.args).for_each(visit)
            }
            Expr::Marked(marked) => visit(&marked.body),
        }
    }
}

fn children_of_clauses<'a>(clauses: &'a [Clause], visit: &mut dyn FnMut(&'a Expr)) {
    clauses.iter().flat_map(|clause| clause.guards.iter().chain([&clause.body])).for_each(visit);
}

fn children_of_qualifier<'a>(qualifier: &'a Qualifier, visit: &mut dyn FnMut(&'a Expr)) {
    match qualifier {
        Qualifier::Generator { value, clause, .. } => {
            [value].into_iter().chain(&clause.guards).for_each(visit);
        }
        Qualifier::Filter(test, _) => visit(test),
        Qualifier::Zipped => {}
    }
}

fn children_of_collect<'a>(collect: &'a Collect, visit: &mut dyn FnMut(&'a Expr)) {
    match collect {
        Collect::List(items) | Collect::Map(items) => items.iter().for_each(visit),
        Collect::Bits(body) => visit(body),
        Collect::Into { collectable, body } => [collectable, body].into_iter().for_each(visit),
        Collect::Reduce { initial, clauses } => {
            visit(initial);
            children_of_clauses(clauses, visit);
        }
    }
}
