//! Which call gave a value in the project's text, for a message to name.

use crate::analysis::evaluate::Interpreter;
use crate::domain::Owner;
use crate::domain::effects::Source;
use crate::domain::ir::{Expr, Pattern};

impl Interpreter<'_> {
    /// Notes where the variable that a pattern binds to the whole value got it.
    pub fn note_source(&mut self, pattern: &Pattern, value: &Expr) {
        if let Some(slot) = pattern.whole().filter(|_| self.frame.place.owner == Owner::Project) {
            let source = self.source(value);
            self.frame.sources.push((slot, source));
            self.note_alias(slot, value);
        }
    }

    pub fn source(&self, value: &Expr) -> Option<Source> {
        match value.last() {
            Expr::Call(call) => Some(Source { callee: call.callee, line: call.line }),
            Expr::Var(slot) => self.frame.sources.iter().rfind(|(found, _)| found == slot)?.1,
            Expr::Match(matched) => self.source(&matched.value),
            Expr::Marked(marked) => self.source(&marked.body),
            _ => None,
        }
    }
}
