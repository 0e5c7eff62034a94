//! x
#![allow(dead_code, unused_imports)]
mod algebra; mod diagnostic; mod limits; mod syntax; mod model; mod transform; mod numeric; mod solve; mod render; mod pipeline; mod check;
#[doc(hidden)]
pub mod cli;
