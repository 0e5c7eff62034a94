//! A result with the warnings that were found on the way to it.

use super::Diagnostic;

pub struct Warned<T> {
    pub value: T,
    pub warnings: Warnings,
}

/// Problems that do not stand in the way of a result, in the order in which they were found.
#[derive(Clone, Default)]
pub struct Warnings(Vec<Diagnostic>);

impl Warnings {
    /// Adds some problems. One that would be an error elsewhere is a warning here.
    pub fn add(&mut self, problems: impl IntoIterator<Item: Into<Diagnostic>>) {
        self.0.extend(problems.into_iter().map(|problem| problem.into().as_warning()));
    }

    /// Adds the warnings of a result, and gives its value.
    pub fn take<T>(&mut self, result: Warned<T>) -> T {
        self.0.extend(result.warnings.0);
        result.value
    }

    pub fn with<T>(self, value: T) -> Warned<T> {
        Warned { value, warnings: self }
    }

    pub fn list(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl<T> Warned<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Warned<U> {
        self.warnings.with(change(self.value))
    }
}
