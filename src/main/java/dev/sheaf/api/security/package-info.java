/** Authentication and authorization of a request, as far as the dialects share them. */
package dev.sheaf.api.security;
