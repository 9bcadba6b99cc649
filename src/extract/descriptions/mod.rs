//! What a file says about its definitions to a reader: docstrings, comments and marks.
//!
//! A summary keeps only what is said to be deprecated. The rest is read again where policy or a
//! report asks.

mod deprecation;
pub mod removal;

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;
use rustc_hash::FxHashMap;

use super::lower::{Source, name_of, string_of};
use super::with_syntax;
use crate::model::join;
use crate::model::summary::Notice;

/// By name within the module, such as `Cart.add`. The module's own is empty.
pub type Descriptions = FxHashMap<String, Description>;

#[derive(Debug, Default)]
pub struct Description {
    /// For a variable, the string after it, or an empty one if it has a `#:` comment.
    pub docstring: Option<String>,
    notice: Notice,
    /// The code that may say when it goes: decorators, a function's body, a module's calls.
    pub notices: String,
}

impl Description {
    pub fn removals(&self) -> Vec<removal::Removal> {
        self.docstring
            .iter()
            .chain([&self.notices])
            .flat_map(|text| removal::stated_in(text))
            .collect()
    }
}

/// Nothing is said in a file that cannot be read.
pub fn read(bytes: &[u8]) -> Descriptions {
    with_syntax(bytes, describe_all).unwrap_or_default()
}

pub fn notices(source: &Source, statements: &[Stmt]) -> FxHashMap<String, Notice> {
    if memchr::memmem::find(source.text().as_bytes(), b"eprecated").is_none() {
        return FxHashMap::default();
    }
    let all = describe_all(source, statements).into_iter().map(|(name, own)| (name, own.notice));
    all.filter(|(_, notice)| *notice != Notice::default()).collect()
}

fn describe_all(source: &Source, statements: &[Stmt]) -> Descriptions {
    let mut reader =
        Reader { source, found: Descriptions::default(), owner: String::new(), receiver: None };
    let calls = statements.iter().filter(|statement| statement.is_expr_stmt());
    reader.describe(String::new(), statements, &[]).notices = source_of(source, calls);
    reader.visit_body(statements);
    reader.found
}

struct Reader<'a> {
    source: &'a Source<'a>,
    found: Descriptions,
    /// The class whose body is being read, with a final dot.
    owner: String,
    /// Inside `__init__`, its first parameter.
    receiver: Option<&'a str>,
}

fn docstring(statement: Option<&Stmt>) -> Option<&str> {
    string_of(&statement?.as_expr_stmt()?.value)
}

fn source_of<'n, N: Ranged + 'n>(
    source: &Source,
    nodes: impl IntoIterator<Item = &'n N>,
) -> String {
    join(nodes.into_iter().map(|node| source.text_of(node)), "\n")
}

fn parameter_names(function: &ast::StmtFunctionDef) -> Vec<&str> {
    function.parameters.iter().map(|parameter| parameter.name().as_str()).collect()
}

impl<'a> Reader<'a> {
    fn describe(&mut self, name: String, body: &[Stmt], parameters: &[&str]) -> &mut Description {
        let is_module = name.is_empty();
        let (description, text) = (self.found.entry(name).or_default(), docstring(body.first()));
        if let Some(text) = text {
            description.docstring.get_or_insert_with(|| text.to_owned());
            // The sections of a module's docstring are about the things in it.
            let own = if is_module { deprecation::before_sections(text) } else { text };
            deprecation::in_docstring(own, parameters, &mut description.notice);
        }
        description
    }

    fn function(&mut self, function: &'a ast::StmtFunctionDef) {
        let (source, parameters) = (self.source, parameter_names(function));
        let description =
            self.describe(format!("{}{}", self.owner, function.name), &function.body, &parameters);
        description.notice.parameters.extend(deprecation::marked_parameters(function));
        let code = &function.body[usize::from(docstring(function.body.first()).is_some())..];
        description.notices =
            source_of(source, &function.decorator_list) + &source_of(source, code);
        if function.name.as_str() == "__init__" {
            self.receiver = parameters.first().copied();
            self.visit_body(&function.body);
            self.receiver = None;
        }
    }

    fn class(&mut self, class: &'a ast::StmtClassDef) {
        let mut methods = class.body.iter().filter_map(Stmt::as_function_def_stmt);
        let constructor = methods.rfind(|method| method.name.as_str() == "__init__");
        let name = format!("{}{}", self.owner, class.name);
        let notices =
            source_of(self.source, &class.decorator_list) + &source_of(self.source, constructor);
        let parameters = constructor.map(parameter_names).unwrap_or_default();
        self.describe(name.clone(), &class.body, &parameters).notices = notices;

        let outer = std::mem::replace(&mut self.owner, name + ".");
        self.visit_body(&class.body);
        self.owner = outer;
    }

    fn variable(&mut self, statement: &Stmt, next: Option<&Stmt>) {
        let (target, annotation, value) = match statement {
            Stmt::Assign(assign) => (&assign.targets[0], None, Some(&*assign.value)),
            Stmt::AnnAssign(assign) => {
                (&*assign.target, Some(&*assign.annotation), assign.value.as_deref())
            }
            Stmt::TypeAlias(alias) => (&*alias.name, None, None),
            _ => return,
        };
        let name = match (target, self.receiver) {
            (ast::Expr::Name(name), None) => name.id.as_str(),
            (ast::Expr::Attribute(access), Some(receiver))
                if name_of(&access.value) == Some(receiver) =>
            {
                access.attr.as_str()
            }
            _ => return,
        };
        let text = docstring(next).or(self.has_doc_comment(statement).then_some(""));
        let description = self.found.entry(format!("{}{name}", self.owner)).or_default();
        description.notices = source_of(self.source, value);
        description.notice.is_deprecated |=
            annotation.into_iter().chain(value).any(deprecation::marks_value);
        if let Some(text) = text {
            description.docstring.get_or_insert_with(|| text.to_owned());
            deprecation::in_docstring(text, &[], &mut description.notice);
        }
    }

    /// On the line above, or at the end of its own.
    fn has_doc_comment(&self, statement: &Stmt) -> bool {
        let text = self.source.text();
        let above = text[..statement.start().to_usize()].rsplit('\n').nth(1);
        let after = text[statement.end().to_usize()..].lines().next();
        above.into_iter().chain(after).any(|line| line.trim_start().starts_with("#:"))
    }
}

impl<'a> StatementVisitor<'a> for Reader<'a> {
    fn visit_body(&mut self, body: &'a [Stmt]) {
        for (position, statement) in body.iter().enumerate() {
            match statement {
                Stmt::FunctionDef(_) | Stmt::ClassDef(_) if self.receiver.is_some() => {}
                Stmt::FunctionDef(function) => self.function(function),
                Stmt::ClassDef(class) => self.class(class),
                other => {
                    self.variable(other, body.get(position + 1));
                    walk_stmt(self, other);
                }
            }
        }
    }
}
