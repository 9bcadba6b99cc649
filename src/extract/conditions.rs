//! What an `if` test comes to without a look at any other statement.

use crate::evaluate::{Alone, Evaluator, World};
use crate::model::expr::Expr;

/// At run time, and for a type checker. `__name__ == "__main__"` is false for both.
pub fn truths(test: &Expr) -> [Option<bool>; 2] {
    [World::ANY, World::ANY.for_type_checkers()]
        .map(|world| Evaluator::new(Alone, world).evaluate_in(0, Vec::new(), test).ok()?.truth())
}
