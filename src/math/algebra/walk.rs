//! Traversals of the shared graph. None recurses, and each visits a shared node once.

use super::{Expr, Function, Map, Op, Set};
use crate::math::names::Name;
use std::convert::Infallible;

const RECENT: usize = 128;

/// Every node under `roots`, children first. Nodes that `enter` refuses are listed without their children.
pub fn postorder(roots: &[Expr], enter: impl FnMut(&Expr) -> bool) -> Vec<&Expr> {
    walk(roots, enter, |_| true)
}

/// The symbols and applied functions in `roots`, in order of appearance.
pub fn named_in(roots: &[Expr]) -> Vec<&Expr> {
    walk(roots, Expr::has_names, |node| node.name().is_some())
}

fn walk(roots: &[Expr], mut enter: impl FnMut(&Expr) -> bool, is_listed: impl Fn(&Expr) -> bool) -> Vec<&Expr> {
    let (mut order, mut seen) = (Vec::new(), Set::default());
    let mut stack: Vec<(&Expr, bool)> = roots.iter().rev().map(|root| (root, false)).collect();
    // A long sum has the same few factors in every term, which their addresses tell sooner than their hashes.
    let mut recent = [0; RECENT];
    let place = |node: &Expr| (node.address() >> 4).wrapping_mul(0x9E37) >> 8 & (RECENT - 1);
    while let Some((node, children_done)) = stack.pop() {
        if children_done {
            order.push(node);
            continue;
        }
        recent[place(node)] = node.address();
        // A node with one owner is met only once, so it need not be remembered unless it is listed.
        let is_wanted = is_listed(node);
        if (!is_wanted && !node.is_shared()) || seen.insert(node) {
            stack.extend(is_wanted.then_some((node, true)));
            if !node.args().is_empty() && enter(node) {
                let new = node.args().iter().rev().filter(|child| recent[place(child)] != child.address());
                stack.extend(new.map(|child| (child, false)));
            }
        }
    }
    order
}

impl Expr {
    /// Each distinct part once, after its own parts.
    pub fn nodes(&self) -> Vec<&Expr> {
        postorder(std::slice::from_ref(self), |_| true)
    }

    /// Rebuilds the graph from the leaves up. `visit` sees each node with its new arguments.
    pub fn try_rewrite<E>(&self, mut visit: impl FnMut(Expr) -> Result<Expr, E>) -> Result<Expr, E> {
        if self.args().is_empty() {
            return visit(self.clone());
        }
        let mut done: Map<&Expr, Expr> = Map::default();
        for node in self.nodes() {
            let rebuilt = node.with_args(node.args().iter().map(|arg| done[arg].clone()).collect());
            done.insert(node, visit(rebuilt)?);
        }
        Ok(done[self].clone())
    }

    /// Rebuilds the formula from its leaves up, with what `visit` gives in place of a node.
    pub fn rewrite(&self, mut visit: impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        let Ok(result) = self.try_rewrite(|node| Ok::<_, Infallible>(visit(&node).unwrap_or(node)));
        result
    }

    /// Replaces whole nodes, as they stand before any replacement inside them.
    pub fn substitute(&self, replacements: &Map<Expr, Expr>) -> Expr {
        let mut done: Map<&Expr, Expr> = Map::default();
        for node in postorder(std::slice::from_ref(self), |node| !replacements.contains_key(node)) {
            let rebuilt = || node.with_args(node.args().iter().map(|arg| done[arg].clone()).collect());
            let new = replacements.get(node).cloned().unwrap_or_else(rebuilt);
            done.insert(node, new);
        }
        done[self].clone()
    }

    pub fn replace(&self, old: &Expr, new: &Expr) -> Expr {
        self.substitute(&Map::from_iter([(old.clone(), new.clone())]))
    }

    /// The value of a function of time at `instant`. Integrals keep their own time.
    pub fn at_time(&self, instant: &Expr) -> Expr {
        if instant.is_time() {
            return self.clone();
        }
        let mut done: Map<&Expr, Expr> = Map::default();
        for node in postorder(std::slice::from_ref(self), Expr::has_time) {
            let new = match node.op() {
                Op::Time => instant.clone(),
                _ if !node.has_time() => node.clone(),
                // A time raised to a shape parameter starts at zero.
                Op::Power
                    if node.args()[1].has_names() && !node.args()[1].has_time() && {
                        *node.args()[1].op() != Op::Sum && done[&node.args()[0]].is_zero()
                    } =>
                {
                    Expr::zero()
                }
                op => {
                    let bound = if let Op::Call(function) = op { Function::bound_args(*function) } else { 0 };
                    let args = node.args().iter().enumerate();
                    node.with_args(args.map(|(i, arg)| if i < bound { arg } else { &done[arg] }).cloned().collect())
                }
            };
            done.insert(node, new);
        }
        done[self].clone()
    }

    /// The symbols and applied functions, in order of appearance.
    pub fn named_nodes(&self) -> Vec<&Expr> {
        named_in(std::slice::from_ref(self))
    }

    pub fn name(&self) -> Option<&Name> {
        if let Op::Symbol(name) | Op::Apply(name) = self.op() { Some(name) } else { None }
    }

    pub fn contains(&self, part: &Expr) -> bool {
        self.nodes().contains(&part)
    }
}
