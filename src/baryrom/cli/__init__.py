"""The `baryrom` command."""
