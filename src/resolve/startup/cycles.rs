//! Which modules can import which, under any condition.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::model::prefixes;
use crate::model::program::{Action, all_statements};
use crate::resolve::ModuleId;

/// By module, the modules that it may import.
pub type Edges = FxHashMap<ModuleId, Vec<ModuleId>>;

impl Machine<'_, '_> {
    pub(super) fn edges_from(&self, entries: &[ModuleId]) -> Edges {
        let (mut edges, mut pending) = (Edges::default(), entries.to_vec());
        while let Some(module) = pending.pop() {
            edges.entry(module).or_insert_with(|| {
                let imported = self.possible_imports(module);
                pending.extend(&imported);
                imported
            });
        }
        edges
    }

    fn possible_imports(&self, module: ModuleId) -> Vec<ModuleId> {
        let api = self.host.installation.api;
        let nearest = |dotted: &str| prefixes(dotted).rev().find_map(|name| api.module_named(name));
        let mut found = Vec::from_iter(api.package_of(module));
        let Some(summary) = self.summary(module) else { return found };

        for statement in all_statements(&summary.startup.program.0.statements) {
            let Action::Import(imports) = &statement.action else { continue };
            let Some(source) = self.absolute(imports, module).as_deref().and_then(nearest) else {
                continue;
            };
            let names = imports.taken.iter().filter_map(|taken| taken.name.as_ref());
            found.push(source);
            found.extend(names.filter_map(|name| api.names().submodule(source, name)));
        }

        // A star import of a package loads the submodules that it lists.
        if api.module(module).is_package
            && let Some(all) = api.names().all_of(module)
        {
            let mut listed: Vec<_> =
                all.names.iter().filter_map(|name| api.names().submodule(module, name)).collect();
            listed.sort_by_key(|&inner| self.name_of(inner));
            found.extend(listed);
        }
        found
    }
}

/// Groups of modules that can import each other, each after all that it can import.
pub fn cycles(modules: &[ModuleId], edges: &Edges) -> Vec<Vec<ModuleId>> {
    let mut graph = DiGraph::<ModuleId, ()>::with_capacity(modules.len(), 0);
    let nodes: FxHashMap<ModuleId, NodeIndex> =
        modules.iter().map(|&module| (module, graph.add_node(module))).collect();
    for module in modules {
        for imported in edges[module].iter().filter_map(|imported| nodes.get(imported)) {
            graph.add_edge(nodes[module], *imported, ());
        }
    }
    let as_modules = |group: Vec<NodeIndex>| group.into_iter().map(|node| graph[node]).collect();
    kosaraju_scc(&graph).into_iter().map(as_modules).collect()
}
