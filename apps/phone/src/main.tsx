import '@nearproof/web/theme.css';
import { createRoot } from 'react-dom/client';

createRoot(document.getElementById('root') as HTMLElement).render(<h1>Nearproof</h1>);
