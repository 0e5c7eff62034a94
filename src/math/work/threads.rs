//! Spreads work over the cores, where the feature `threads` allows it. The results never depend on how many there are.

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// From this many statements on, it pays to use threads and to look for repeats.
pub const MANY: usize = 400;

/// `work` on each number below `count`. Each core has its own working memory, made by `start`.
pub fn on_all_cores_with<S, U: Send>(
    count: usize,
    start: impl Fn() -> S + Send + Sync,
    work: impl Fn(&mut S, usize) -> U + Send + Sync,
) -> Vec<U> {
    #[cfg(feature = "threads")]
    let results = (0..count).into_par_iter().map_init(start, work);
    #[cfg(not(feature = "threads"))]
    let results = (0..count).scan(start(), |memory, i| Some(work(memory, i)));
    results.collect()
}

/// `work` on each item, in their order.
pub fn on_all_cores<'a, T: Sync, U: Send>(items: &'a [T], work: impl Fn(&'a T) -> U + Send + Sync) -> Vec<U> {
    on_all_cores_with(items.len(), || (), |(), i| work(&items[i]))
}

/// For small jobs, since starting threads costs more than reading a paper does.
pub fn each<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    each_if(items.len() >= MANY, items, work)
}

/// `work` on each item, on all cores if the job `is_large`.
pub fn each_if<T: Send, U: Send>(is_large: bool, items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    match is_large {
        #[cfg(feature = "threads")]
        true => items.into_par_iter().map(work).collect(),
        _ => items.into_iter().map(work).collect(),
    }
}

/// Does two jobs, at once if they are about many statements.
pub fn both<A: Send, B: Send>(statements: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    match statements {
        #[cfg(feature = "threads")]
        MANY.. => rayon::join(a, b),
        _ => (a(), b()),
    }
}

/// Frees something large on another core, if there is one.
pub fn drop_aside(value: impl Send + 'static) {
    #[cfg(feature = "threads")]
    rayon::spawn(move || drop(value));
    #[cfg(not(feature = "threads"))]
    drop(value);
}
