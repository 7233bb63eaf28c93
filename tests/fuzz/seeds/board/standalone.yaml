standalone_tags: [{id: 7, size: 0.1, name: door}]
