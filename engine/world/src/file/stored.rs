//! Conversions between the types that are serialised in a world file and the runtime types that
//! they represent.

use glam::{Affine3A, DVec3, IVec2, Vec2, Vec3};

/// The on-disk counterpart of the in-memory type `Runtime`, with conversions both ways. Its
/// serialised layout is fixed by the file format, so `Runtime` is free to change.
pub trait Stored<Runtime> {
    fn store(value: &Runtime) -> Self;
    fn load(self) -> Runtime;
}

/// Defines a stored struct, and converts it field by field to and from a runtime struct. A field
/// that is added to the runtime struct is then a compile error, and not a silent change of format.
macro_rules! stored_struct {
    ($(#[$extra:meta])* $name:ident for $runtime:path { $($field:ident: $type:ty),* $(,)? }) => {
        $(#[$extra])*
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name {
            $(pub $field: $type),*
        }

        impl Stored<$runtime> for $name {
            fn store(value: &$runtime) -> Self {
                Self { $($field: Stored::store(&value.$field)),* }
            }

            fn load(self) -> $runtime {
                $runtime { $($field: self.$field.load()),* }
            }
        }
    };
}

/// Defines a fieldless enum for the file format, and converts it variant by variant to and from a
/// runtime enum. A new runtime variant is then a compile error, not a silent change of format.
macro_rules! stored_enum {
    ($name:ident for $runtime:path { $($variant:ident),* $(,)? }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $name {
            $($variant),*
        }

        impl Stored<$runtime> for $name {
            fn store(value: &$runtime) -> Self {
                use $runtime as Runtime;
                match value { $(Runtime::$variant => Self::$variant),* }
            }

            fn load(self) -> $runtime {
                match self { $(Self::$variant => <$runtime>::$variant),* }
            }
        }
    };
}

pub(super) use {stored_enum, stored_struct};

macro_rules! stored_by_into {
    ($($stored:ty => $runtime:ty),* $(,)?) => {$(
        impl Stored<$runtime> for $stored {
            fn store(value: &$runtime) -> Self {
                value.to_owned().into()
            }

            fn load(self) -> $runtime {
                self.into()
            }
        }
    )*};
}

stored_by_into! {
    bool => bool, u8 => u8, i16 => i16, u32 => u32, u64 => u64, f32 => f32, f64 => f64,
    String => String, [f32; 3] => [f32; 3], [f32; 4] => [f32; 4],
    [i32; 2] => IVec2, [f32; 2] => Vec2, [f32; 3] => Vec3, [f64; 3] => DVec3,
}

impl Stored<Affine3A> for [f32; 12] {
    fn store(value: &Affine3A) -> Self {
        value.to_cols_array()
    }

    fn load(self) -> Affine3A {
        Affine3A::from_cols_array(&self)
    }
}

impl<R, S: Stored<R>> Stored<[R; 2]> for [S; 2] {
    fn store(value: &[R; 2]) -> Self {
        value.each_ref().map(S::store)
    }

    fn load(self) -> [R; 2] {
        self.map(S::load)
    }
}

impl<R, S: Stored<R>> Stored<Option<R>> for Option<S> {
    fn store(value: &Option<R>) -> Self {
        value.as_ref().map(S::store)
    }

    fn load(self) -> Option<R> {
        self.map(S::load)
    }
}

impl<R, S: Stored<R>> Stored<Vec<R>> for Vec<S> {
    fn store(value: &Vec<R>) -> Self {
        value.iter().map(S::store).collect()
    }

    fn load(self) -> Vec<R> {
        let mut list: Vec<R> = self.into_iter().map(S::load).collect();
        // The deserialiser's spare capacity would not be counted in the memory budget.
        list.shrink_to_fit();
        list
    }
}
