//! The `if` tests whose outcome is known without running anything.

use ruff_python_ast as ast;

use super::lower::{name_of, string_of, tail_of};

/// When a branch runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum When {
    Always,
    Sometimes,
    TypeCheckingOnly,
    /// On Python versions below some bound.
    OlderPython,
    NewerPython,
    Never,
}

impl When {
    /// When the `else` branch runs.
    pub fn otherwise(self) -> Self {
        match self {
            Self::Always => Self::Never,
            Self::Sometimes => Self::Sometimes,
            Self::TypeCheckingOnly | Self::Never => Self::Always,
            Self::OlderPython => Self::NewerPython,
            Self::NewerPython => Self::OlderPython,
        }
    }
}

/// When the branch under `test` runs, and when its `else` does.
pub fn branches(test: &ast::Expr) -> (When, When) {
    let when = match test {
        ast::Expr::UnaryOp(unary) if unary.op.is_not() => {
            let (then, otherwise) = branches(&unary.operand);
            return (otherwise, then);
        }
        ast::Expr::BoolOp(chain) if chain.op.is_and() => {
            let known = chain
                .values
                .iter()
                .map(|value| branches(value).0)
                .find(|when| matches!(when, When::Never | When::TypeCheckingOnly));
            known.unwrap_or(When::Sometimes)
        }
        ast::Expr::BooleanLiteral(literal) => [When::Never, When::Always][usize::from(literal.value)],
        ast::Expr::Compare(compare) => comparison(compare),
        ast::Expr::Name(_) | ast::Expr::Attribute(_) => {
            match tail_of(test).map(|name| name.trim_start_matches('_').to_ascii_uppercase()).as_deref() {
                Some("TYPE_CHECKING" | "MYPY") => When::TypeCheckingOnly,
                Some("PY2" | "IS_PY2") => When::OlderPython,
                Some("PY3" | "IS_PY3") => When::NewerPython,
                _ => When::Sometimes,
            }
        }
        _ => When::Sometimes,
    };
    (when, when.otherwise())
}

fn comparison(compare: &ast::ExprCompare) -> When {
    let ([op], [right]) = (&*compare.ops, &*compare.comparators) else { return When::Sometimes };
    let is_main = |name, text| name_of(name) == Some("__name__") && string_of(text) == Some("__main__");
    if is_main(&compare.left, right) || is_main(right, &compare.left) {
        return if op.is_eq() { When::Never } else { When::Always };
    }
    let subject = match &*compare.left {
        ast::Expr::Subscript(subscript) => &subscript.value,
        ast::Expr::Attribute(access) if access.attr.as_str() == "major" => &access.value,
        other => other,
    };
    match op {
        _ if tail_of(subject) != Some("version_info") => When::Sometimes,
        ast::CmpOp::Lt | ast::CmpOp::LtE => When::OlderPython,
        ast::CmpOp::Gt | ast::CmpOp::GtE => When::NewerPython,
        _ => When::Sometimes,
    }
}
