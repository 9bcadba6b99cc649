//! In which direction the arguments of a generic class may vary.

use super::Types;
use crate::model::is_private;
use crate::model::types::{ClassRef, MemberType, Type, Variance};
use crate::resolve::item::Item;
use crate::resolve::known::typeshed;

/// Whether values of a type variable go into instances, and whether they come out.
#[derive(Clone, Copy, Default)]
struct Traffic {
    inward: bool,
    outward: bool,
}

impl Traffic {
    const IN: Self = Self { inward: true, outward: false };
    const OUT: Self = Self { inward: false, outward: true };
    const BOTH: Self = Self { inward: true, outward: true };

    fn through(self, variance: Variance) -> Self {
        match variance {
            Variance::Covariant => self,
            Variance::Contravariant => Self { inward: self.outward, outward: self.inward },
            Variance::Invariant => Self::BOTH,
        }
    }
}

impl Types<'_> {
    /// Empty for a class that zvic cannot see.
    pub fn variances(&self, class: &ClassRef) -> Vec<Variance> {
        if let ClassRef::Standard(name) = class {
            return typeshed::variances(name);
        }
        let info = self.classes().info(class);
        let parameters = info.parameters.iter();
        parameters
            .map(|parameter| {
                parameter.variance.unwrap_or_else(|| self.inferred(class, &parameter.name))
            })
            .collect()
    }

    fn inferred(&self, class: &ClassRef, variable: &str) -> Variance {
        let (classes, mut seen) = (self.classes(), Traffic::default());
        let mut note = |of: &Type, traffic| self.note_traffic(of, variable, traffic, &mut seen);
        for (base, arguments) in &classes.info(class).bases {
            note(&Type::Instance(base.clone(), arguments.clone()), Traffic::OUT);
        }
        let is_frozen = classes.record(class).is_some_and(|record| record.frozen);
        for (name, member) in classes.own_members(class).iter() {
            let is_writable = match &member.item {
                Item::Property(property) => property.writable,
                _ => !is_frozen && !is_private(name),
            };
            match self.written(&member.item) {
                _ if matches!(name.as_str(), "__init__" | "__new__") => {}
                MemberType::Value(held) => {
                    note(&held, if is_writable { Traffic::BOTH } else { Traffic::OUT })
                }
                MemberType::Method(forms) => {
                    for form in &forms {
                        note(&form.result, Traffic::OUT);
                        for parameter in &form.parameters {
                            note(parameter, Traffic::IN);
                        }
                    }
                }
            }
        }
        match (seen.inward, seen.outward) {
            (true, true) => Variance::Invariant,
            (true, false) => Variance::Contravariant,
            (false, _) => Variance::Covariant,
        }
    }

    fn note_traffic(&self, of: &Type, variable: &str, traffic: Traffic, seen: &mut Traffic) {
        let variances = match of {
            Type::Variable(found) if found.name == variable => {
                seen.inward |= traffic.inward;
                seen.outward |= traffic.outward;
                return;
            }
            Type::Callable(Some(parameters), _) => vec![Variance::Contravariant; parameters.len()],
            Type::Instance(ClassRef::Standard(name), _) => typeshed::variances(name),
            // Inferring that of another class could lead back here.
            Type::Instance(class, _) => {
                let info = self.classes().info(class);
                info.parameters
                    .iter()
                    .map(|own| own.variance.unwrap_or(Variance::Covariant))
                    .collect()
            }
            _ => Vec::new(),
        };
        for (position, part) in of.parts().enumerate() {
            let variance = variances.get(position).copied().unwrap_or(Variance::Covariant);
            self.note_traffic(part, variable, traffic.through(variance), seen);
        }
    }
}
