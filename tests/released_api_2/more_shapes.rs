//! More macros in the notation of `shapes`.

/// Enums that have at least these variants.
macro_rules! open_enums {
    ($($name:ident { $($variant:ident $(($($item:ty),+))? $({ $($field:ident: $ty:ty),+ })?),+ $(,)? })+) => {$(
        compiles! {
            fn build() -> Vec<$name> {
                fn any<T>() -> T { unreachable!() }
                vec![$($name::$variant $(($(any::<$item>()),+))? $({ $($field: any::<$ty>()),+ })?),+]
            }
        }
    )+};
}

/// Types that two modules both name.
macro_rules! reexports {
    ($($($here:ident)::+ = $($there:ident)::+ { $($name:ident),+ $(,)? })+) => {$(
        compiles! {
            #[allow(clippy::single_component_path_imports)]
            use {$($here)::+ as here, $($there)::+ as there};
            fn guard() { $(let _ = |value: here::$name| { let _: there::$name = value; };)+ }
        }
    )+};
}
