import type { Request, RequestHandler } from "express";
import { storage } from "../../core/state.js";
import { greet, openRequestScope } from "../http/node.js";
import { checkRequestOptions, type RequestLoggerOptions } from "../http/options.js";
import { watchLayers } from "./layers.js";

/** Middleware for Express 4 and 5 that gives each request a scope and a completion record. */
export function requestLogger(options: RequestLoggerOptions<Request> = {}): RequestHandler {
  checkRequestOptions("requestLogger()", options);
  return (request, response, next) => {
    const scope = openRequestScope(request, response, request, options);
    greet(response, scope);
    watchLayers(request);
    if (scope.isCurrent()) next();
    else storage.run(scope.frame, next);
  };
}
