namespace ActorXml.Server.Routes;

internal static class MediaTypes
{
    public const string Xml = "application/xml", Json = "application/json", Text = "text/plain", Patch = "application/xml-patch+xml", Events = "text/event-stream";
    public const string Bytes = "application/octet-stream", Form = "multipart/form-data";
}
