using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.WebUtilities;

namespace ActorXml.Server.Routes;

/// <summary>Describes <see cref="RouteTable"/> in OpenAPI 3.0. The app needs no services for it, and its own description stays as it is.</summary>
internal static class OpenApiRoute
{
    private const string Frame = """
        {
          "openapi": "3.0.3",
          "info": { "title": "ActorXml", "description": "A transactional store for XML documents." },
          "paths": {},
          "components": {
            "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } },
            "responses": {
              "problem": {
                "description": "409: aborted and safe to run again, or with 'conflicts' or 'existing' refused. 503: unavailable, and nothing happened. 504: the commit's outcome is unknown. 412: a precondition does not hold. 413: a limit. 429: too many transactions or heavy requests; nothing happened, and an open transaction goes on. Other 4xx: refused, and nothing changed.",
                "headers": { "Retry-After": { "description": "With 429 and 503, the seconds to wait before trying again.", "schema": { "type": "integer" } } },
                "content": { "application/problem+json": { "schema": { "$ref": "#/components/schemas/problem" } } }
              }
            },
            "schemas": {
              "problem": { "type": "object", "properties": {
                "status": { "type": "integer" }, "title": { "type": "string" }, "detail": { "type": "string" }, "reason": { "type": "string" }, "path": { "type": "string" },
                "code": { "type": "string" }, "line": { "type": "integer" }, "column": { "type": "integer" }, "oldestVersion": { "type": "integer", "format": "int64" },
                "beforeImport": { "type": "boolean" }, "existing": { "type": "string" }, "conflicts": { "type": "array", "items": { "type": "string" } },
                "details": { "type": "array", "items": { "type": "object", "description": "path, reason, base, ours and theirs", "additionalProperties": { "type": "string", "nullable": true } } } } },
              "diff": { "type": "object", "properties": { "patch": { "type": "string" },
                "edits": { "type": "array", "items": { "type": "object", "description": "kind, path, oldValue and newValue", "additionalProperties": { "type": "string", "nullable": true } } } } },
              "version": { "type": "object", "properties": { "version": { "type": "integer", "format": "int64" } } },
              "history": { "type": "object", "properties": { "oldestTime": { "type": "string", "nullable": true } }, "additionalProperties": { "type": "integer", "format": "int64" } },
              "trim": { "$ref": "#/components/schemas/history" },
              "health": { "type": "object", "properties": { "status": { "type": "string" } } },
              "describe": { "type": "object" },
              "listDocuments": { "type": "array", "items": { "type": "string" } },
              "update": { "type": "object", "properties": { "changed": { "type": "integer" } } },
              "form": { "type": "object", "required": ["document"], "description": "The document comes last. A file's name is the location by which the others refer to it.", "properties": {
                "schema": { "type": "string", "format": "binary" }, "file": { "type": "array", "items": { "type": "string", "format": "binary" } }, "document": { "type": "string", "format": "binary" } } },
              "stats": { "type": "object", "properties": { "name": { "type": "string" }, "history": { "$ref": "#/components/schemas/history" } }, "additionalProperties": { "type": "integer", "format": "int64" } },
              "check": { "type": "object", "properties": { "documents": { "type": "integer" }, "faults": { "type": "array", "items": { "type": "string" } } } },
              "begin": { "type": "object", "properties": { "id": { "type": "string" } } }
            }
          }
        }
        """;

    public static Task GetAsync(Exchange exchange)
    {
        var description = JsonNode.Parse(Frame)!;
        description["info"]!["version"] = typeof(OpenApiRoute).Assembly.GetName().Version!.ToString(3);
        description["servers"] = new JsonArray(new JsonObject { ["url"] = exchange.Prefix is "" ? "/" : exchange.Prefix });
        foreach (var route in RouteTable.All)
            (description["paths"]![route.Path] ??= new JsonObject())[route.Method.ToLowerInvariant()] = Operation(route, exchange.Served.Options.Token is not null);
        return exchange.AnswerAsync(description);
    }

    private static JsonObject Operation(RouteSpec route, bool hasToken)
    {
        var responses = new JsonObject { ["default"] = Reference("responses/problem") };
        foreach (int status in route.Statuses)
            responses[status.ToString(CultureInfo.InvariantCulture)] = Response(route, status);
        var operation = new JsonObject { ["operationId"] = route.Id, ["summary"] = route.Summary, ["parameters"] = new JsonArray([.. route.Parameters.Select(Describe)]), ["responses"] = responses };
        if (route.Takes.Length > 0)
            operation["requestBody"] = new JsonObject { ["required"] = true, ["content"] = Content(route, route.Takes) };
        if (hasToken && route.NeedsToken)
            operation["security"] = new JsonArray(new JsonObject { ["token"] = new JsonArray() });
        return operation;
    }

    private static JsonObject Response(RouteSpec route, int status)
    {
        var response = new JsonObject { ["description"] = ReasonPhrases.GetReasonPhrase(status) };
        if (route.Gives.Length > 0 && status != Status304NotModified)
            response["content"] = Content(route, route.Gives);
        if (route.Header is { } header)
            response["headers"] = new JsonObject { [header] = new JsonObject { ["schema"] = Schema("string") } };
        return response;
    }

    /// <summary>A JSON body has the schema that is named like its route.</summary>
    private static JsonObject Content(RouteSpec route, string[] types) => new(types.Select(type => KeyValuePair.Create<string, JsonNode?>(type, new JsonObject
    {
        ["schema"] = type switch
        {
            MediaTypes.Json => Reference("schemas/" + route.Id.Replace(RouteSpec.TransactionSuffix, "", StringComparison.Ordinal)),
            MediaTypes.Form => Reference("schemas/form"),
            MediaTypes.Text => Schema("string"),
            _ => new() { ["type"] = "string", ["format"] = "binary" },
        },
    })));

    private static JsonObject Describe(Parameter parameter) => new()
    {
        ["name"] = parameter.Name,
        ["in"] = parameter.In,
        ["required"] = parameter.In == "path",
        ["description"] = parameter.Description,
        ["schema"] = Schema(parameter.Type),
    };

    private static JsonObject Schema(string type) => type switch
    {
        "array" => new() { ["type"] = type, ["items"] = Schema("string") },
        "integer" => new() { ["type"] = type, ["format"] = "int64" },
        _ => new() { ["type"] = type },
    };

    private static JsonObject Reference(string component) => new() { ["$ref"] = "#/components/" + component };
}
