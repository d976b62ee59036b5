/**
 * Returns `closure`. V8 takes a function literal that is assigned straight to a property for a lasting method, and
 * makes it in the old generation. One made for each request would then keep all of that request's scope from dying young.
 */
export function young<Closure>(closure: Closure): Closure {
  return closure;
}
