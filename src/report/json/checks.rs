//! What `check` found.

use super::schema::{Document, Model, Status};
use super::shape;
use crate::compile::Imports;
use crate::plant::Plant;
use crate::solve::Needs;

impl Model {
    /// `valid` is `None` for a model that has errors.
    pub fn checked(file: String, valid: Option<(&Plant, Option<Needs>)>, imports: Imports) -> Self {
        Self {
            file,
            status: if valid.is_some() { Status::Valid } else { Status::Invalid },
            shape: valid.map(|(plant, _)| shape(plant)),
            needs: valid.map(|(_, needs)| needs.map(Into::into)),
            imports: Some(imports.sheets.into_iter().map(Into::into).collect()),
            drawings: imports.layers.into_iter().map(Into::into).collect(),
        }
    }
}

impl Document {
    pub fn add_checked(&mut self, models: Vec<Model>) {
        let are_valid = models.iter().all(|model| matches!(model.status, Status::Valid));
        self.status = if are_valid { Status::Valid } else { Status::Invalid };
        match <[Model; 1]>::try_from(models) {
            Ok([only]) => {
                (self.shape, self.needs, self.imports, self.drawings) =
                    (only.shape, only.needs, only.imports, only.drawings)
            }
            Err(several) => self.models = Some(several),
        }
    }
}
