namespace ActorXml.Http;

internal static class MediaTypes
{
    public const string Xml = "application/xml", Json = "application/json", Problem = "application/problem+json", Text = "text/plain", Patch = "application/xml-patch+xml", Events = "text/event-stream";
    public const string Bytes = "application/octet-stream", Form = "multipart/form-data";
}

/// <summary>The names of the parts of a form that brings a document with its schema.</summary>
internal static class FormParts
{
    public const string Schema = "schema", File = "file", Document = "document";
}
