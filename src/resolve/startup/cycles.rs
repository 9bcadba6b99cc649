//! Which modules can import which, under any condition.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::model::prefixes;
use crate::model::startup::Action;
use crate::resolve::ModuleId;

/// By module, the modules that it may import.
pub type Edges = FxHashMap<ModuleId, Vec<ModuleId>>;

impl Machine<'_, '_> {
    pub fn edges_from(&self, entries: &[ModuleId]) -> Edges {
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
        let api = self.world.api;
        let nearest = |dotted: &str| prefixes(dotted).rev().find_map(|name| api.module_named(name));
        let mut found = Vec::from_iter(api.package_of(module));
        for step in self.summary(module).into_iter().flat_map(|summary| summary.startup.all_steps())
        {
            let (source, names) = match &step.action {
                Action::Import { module, .. } => (Some(module.clone()), &[][..]),
                Action::From { source, names } => (self.absolute(source, module), &names[..]),
                Action::Star(source) => (self.absolute(source, module), &[][..]),
                // A star import of the package loads these.
                Action::List(listing) => {
                    let names = listing.added.iter();
                    found.extend(names.filter_map(|(name, _)| api.names().submodule(module, name)));
                    continue;
                }
                _ => continue,
            };
            let Some(source) = source.as_deref().and_then(nearest) else { continue };
            found.push(source);
            found.extend(
                names.iter().filter_map(|taken| api.names().submodule(source, &taken.name)),
            );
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
