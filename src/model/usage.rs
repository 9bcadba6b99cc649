//! What client code does with a library.

use std::sync::Arc;

use super::Name;
use super::signature::Arguments;

/// One step from an imported module towards a value.
#[derive(Debug, Clone, PartialEq)]
pub enum Step {
    Import(Name),
    Attribute(Name),
    /// With `unpacks`, `*args` or `**kwargs` add more arguments.
    Call {
        arguments: Arguments,
        unpacks: bool,
    },
    /// From a class to an instance of it, as an annotation or `self` gives one.
    Instance,
    /// A subclass that defines these names. The value stays the class.
    Subclass(Arc<[Name]>),
}

/// The last step is what is used; the steps before it are uses of their own.
#[derive(Debug, Clone, PartialEq)]
pub struct Use {
    pub steps: Vec<Step>,
    pub line: u32,
    /// The client is prepared for it to fail.
    pub optional: bool,
    /// The client, or a base outside the library, may supply the name itself.
    pub may_be_own: bool,
}

#[derive(Debug, Default)]
pub struct Usage {
    pub uses: Vec<Use>,
    pub imports_library: bool,
}

impl std::fmt::Display for Use {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (position, step) in self.steps.iter().enumerate() {
            match step {
                Step::Import(module) => f.write_str(module)?,
                Step::Attribute(name) => write!(f, ".{name}")?,
                Step::Call { arguments, .. } if position + 1 == self.steps.len() => {
                    write!(f, "{arguments}")?
                }
                Step::Call { .. } => f.write_str("()")?,
                Step::Subclass(_) if position + 1 == self.steps.len() => {
                    f.write_str(" as a base")?
                }
                Step::Instance | Step::Subclass(_) => {}
            }
        }
        Ok(())
    }
}
