//! Keeps the stub beside a module in step with its shims.

use anyhow::Result;

use super::shim::Shim;
use crate::mend::draft::Edit;
use crate::model::{last_segment, parent_of};
use crate::resolve::ModuleId;

impl Shim<'_, '_, '_> {
    /// `old = new`, after the definition. False if the stub has none.
    pub fn alias_in_stub(
        &mut self,
        module: ModuleId,
        local_name: &str,
        old_name: &str,
    ) -> Result<bool> {
        let Some(stub) = self.stub(module)? else { return Ok(false) };
        let Some(last) = stub.outline.definitions(local_name).pop() else { return Ok(false) };
        let indent = stub.indent_at(last.span.start);
        let gap = if last.is_definition() && indent.is_empty() { "\n\n" } else { "\n" };
        let line = format!("{gap}{indent}{old_name} = {}", last_segment(local_name));
        self.patch.edit(&stub, vec![Edit::insert(stub.line_end(last.end()), line)])?;
        Ok(true)
    }

    /// Declares an attribute again under its old name, with the same type.
    pub fn copy_in_stub(
        &mut self,
        module: ModuleId,
        local_name: &str,
        old_name: &str,
    ) -> Result<()> {
        let Some(stub) = self.stub(module)? else { return Ok(()) };
        match stub.outline.definitions(local_name)[..] {
            [only]
                if !only.is_definition()
                    && let Some(rest) =
                        stub.slice(&only.span).strip_prefix(last_segment(local_name)) =>
            {
                let line = format!("\n{}{old_name}{rest}", stub.indent_at(only.span.start));
                self.patch
                    .edit(&stub, vec![Edit::insert(stub.line_end(only.end()), line)])
                    .map(drop)
            }
            _ => self.alias_in_stub(module, local_name, old_name).map(drop),
        }
    }

    /// Has a module-level name stand for what is at the path `successor`.
    pub fn declare_in_stub(&mut self, module: ModuleId, name: &str, successor: &str) -> Result<()> {
        let Some(stub) = self.stub(module)?.filter(|stub| !stub.outline.binds(name)) else {
            return Ok(());
        };
        let (source, new_name) =
            (parent_of(successor).unwrap_or_default(), last_segment(successor));
        if name == new_name {
            return self.add_from_import(&stub, module, source, &format!("{name} as {name}"));
        }
        if self.alias_in_stub(module, new_name, name)? {
            return Ok(());
        }
        let bound = if stub.outline.binds(new_name) {
            new_name.to_owned()
        } else {
            self.import_name(&stub, module, source, new_name, &|_| false)?
        };
        let stub = self.patch.open(&stub.path)?;
        self.patch.edit(&stub, vec![stub.append(&format!("{name} = {bound}\n"), 1)]).map(drop)
    }
}
