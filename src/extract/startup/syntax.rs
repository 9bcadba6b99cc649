//! The syntax in a file that older Pythons cannot compile.

use ruff_python_ast::PythonVersion;
use ruff_python_parser::{UnsupportedSyntaxError, UnsupportedSyntaxErrorKind as Kind};

use crate::model::startup::{Minor, NewSyntax};
use crate::model::summary::Aside;

/// The parser knows no older one.
pub const OLDEST_PYTHON: PythonVersion = PythonVersion::PY37;

/// For every Python, the list holds the first thing that it refuses.
pub fn newest(unsupported: &[UnsupportedSyntaxError]) -> Vec<NewSyntax> {
    let mut found: Vec<NewSyntax> = Vec::new();
    for error in unsupported {
        let (since, what) = describe(error.kind);
        if found.last().is_none_or(|earlier| earlier.since < since) {
            let at = Aside(error.range.start().into());
            found.push(NewSyntax { since, what: what.into(), at });
        }
    }
    found
}

fn describe(kind: Kind) -> (Minor, &'static str) {
    match kind {
        // The one thing that newer Pythons refuse instead.
        Kind::ParenthesizedKeywordArgumentName => (0, ""),
        Kind::Walrus => (8, "`:=`"),
        Kind::StarTuple(_) => (8, "unpacking in `return` or `yield`"),
        Kind::PositionalOnlyParameter => (8, "a positional-only parameter"),
        Kind::UnparenthesizedNamedExpr(_) => (9, "`:=` without parentheses"),
        Kind::RelaxedDecorator(_) => (9, "a decorator of this form"),
        Kind::ParenthesizedContextManager => (9, "`with` in parentheses"),
        Kind::UnparenthesizedUnpackInFor => (9, "unpacking in `for`"),
        Kind::Match => (10, "`match`"),
        Kind::ExceptStar => (11, "`except*`"),
        Kind::StarExpressionInIndex => (11, "unpacking in a subscript"),
        Kind::StarAnnotation => (11, "unpacking in an annotation"),
        Kind::TypeParameterList => (12, "a list of type parameters"),
        Kind::TypeAliasStatement => (12, "a `type` statement"),
        Kind::Pep701FString(_) => (12, "an f-string of this form"),
        Kind::TypeParamDefault => (13, "a default for a type parameter"),
        Kind::UnparenthesizedExceptionTypes => (14, "`except A, B`"),
        Kind::TemplateStrings => (14, "a t-string"),
        Kind::LazyImportStatement => (15, "`lazy import`"),
        Kind::UnpackingInComprehension(_) => (15, "unpacking in a comprehension"),
    }
}
