//! What a search found, as text, as JSON and as a drawing.

mod drawing;
mod text;
