//! x
mod algebra; mod diagnostic; mod limits; mod syntax;
