//! What the walk asks about the shape of a client's code.

use crate::client::trace::Error;
use crate::model::Name;
use crate::model::expr::{Comprehension, Expr, Form};
use crate::model::program::{Action, Statement, all_statements};

/// No module and no attribute has a longer path.
const MAX_PATH_BYTES: usize = 200;

/// A name, or a chain of attributes on one, such as `self.pool.size`.
pub fn path_of(expr: &Expr) -> Option<Name> {
    let (mut segments, mut length, mut rest) = (Vec::new(), 0, expr);
    while let Expr::Attribute(owner, name) = rest.bare() {
        length += name.len() + 1;
        (length <= MAX_PATH_BYTES).then_some(())?;
        segments.push(name.as_str());
        rest = owner;
    }

    segments.push(match rest.form() {
        Some(Form::Named(name, _)) => name,
        _ => rest.as_name()?,
    });
    segments.reverse();
    Some(segments.join(".").into())
}

/// The last identifier of a name or an attribute, and not of a call.
pub fn last_name(expr: &Expr) -> Option<&str> {
    match expr.bare() {
        Expr::Name(name) | Expr::Attribute(_, name) => Some(name),
        _ => None,
    }
}

/// The parts of an expression that the walk has no rule of its own for.
pub fn operands(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Starred(inner) | Expr::Negate(inner) => vec![inner],
        Expr::Binary(_, left, right) | Expr::Subscript(left, right) => vec![left, right],
        Expr::List(items) | Expr::Set(items) | Expr::Union(items) => items.iter().collect(),
        Expr::Dict(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
        Expr::Compare(first, rest) => {
            [&**first].into_iter().chain(rest.iter().map(|(_, own)| own)).collect()
        }
        other => other.form().map(Form::operands).unwrap_or_default(),
    }
}

/// 2 for the slices `:2` and `0:2`.
pub fn leading_count(index: &Expr) -> Option<usize> {
    match index.form()? {
        Form::Slice([Expr::None | Expr::Int(0), Expr::Int(count), Expr::None]) => {
            (*count).try_into().ok()
        }
        _ => None,
    }
}

/// The items in `int(item) for item in items`.
pub fn converted_to_integers(made: &Comprehension) -> Option<&Expr> {
    let ([clause], [result]) = (&made.clauses[..], &made.results[..]) else { return None };
    let call = result.as_call().filter(|call| call.callee.as_name() == Some("int"))?;
    let [item] = &call.arguments[..] else { return None };
    let is_each = clause.test == Expr::Bool(true) && item.as_name()? == clause.target.as_name()?;
    is_each.then_some(&clause.items)
}

/// Calls `visit` on every statement, those in functions too.
pub fn each_statement<'p>(block: &'p [Statement], visit: &mut dyn FnMut(&'p Action)) {
    for Statement { action, .. } in all_statements(block) {
        visit(action);
        if let Action::Function(function) = action
            && let Some(routine) = function.routine.get()
        {
            each_statement(&routine.body, visit);
        }
    }
}

/// The attributes that a block assigns on anything.
pub fn stored_attributes(block: &[Statement]) -> Vec<Name> {
    let mut stored = Vec::new();
    each_statement(block, &mut |action| {
        let declared =
            if let Action::Assign(own) = action { &own.targets } else { action.targets() };
        for target in declared.iter().filter(|_| !matches!(action, Action::Delete(_))) {
            target.each_target(&mut |single| {
                if let Expr::Attribute(_, name) = single.bare() {
                    stored.push(name.clone());
                }
            });
        }

        for operand in action.operands() {
            operand.walk(&mut |part| {
                if let Expr::Call(call) = part
                    && matches!(call.callee.tail(), Some("setattr" | "__setattr__"))
                {
                    stored.extend(call.arguments.iter().find_map(Expr::as_str).map(Name::from));
                }
            });
        }
    });
    stored
}

/// The names that the body of a class defines.
pub fn members(body: &[Statement]) -> impl Iterator<Item = Name> {
    all_statements(body).flat_map(|statement| match &statement.action {
        Action::Function(method) => vec![method.name.clone()],
        Action::Class(inner) => vec![inner.name.clone()],
        Action::Assign(own) => {
            own.targets.iter().filter_map(Expr::as_name).map(Name::from).collect()
        }
        _ => Vec::new(),
    })
}

/// A handler that ends like this is no fallback.
pub fn gives_up(handler: &[Statement]) -> bool {
    handler.last().is_some_and(|last| match &last.action {
        Action::Evaluate(call) => call.as_call().is_some() && call.tail() == Some("exit"),
        other => matches!(other, Action::Raise(_)),
    })
}

/// The errors for which a handler of `caught` around `body` is a fallback. One that catches
/// everything around real work only hides a fault.
pub fn forgiven(caught: Option<&Expr>, body: &[Statement]) -> Vec<Error> {
    if let Some(Expr::Tuple(classes)) = caught.map(Expr::bare) {
        return classes.iter().flat_map(|class| forgiven(Some(class), body)).collect();
    }

    match caught.map_or(Some("Exception"), Expr::tail) {
        Some("ModuleNotFoundError") => vec![Error::Module],
        Some("ImportError") => vec![Error::Module, Error::Import],
        Some("AttributeError") => vec![Error::Attribute],
        Some("TypeError") => vec![Error::Type],
        Some("Exception" | "BaseException") => {
            let mut operands =
                all_statements(body).flat_map(|statement| statement.action.operands());
            let has_call =
                operands.any(|operand| operand.any(|part| matches!(part, Expr::Call(_))));
            [Error::Module, Error::Import]
                .into_iter()
                .chain((!has_call).then_some(Error::Attribute))
                .collect()
        }
        _ => Vec::new(),
    }
}
