#part({{ part.title }})
